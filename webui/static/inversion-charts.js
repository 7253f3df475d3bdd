// The inverted layers with their band, and both models' curves over the observed points.

import { axis, chart, colour, frequencyAxis } from "./chart.js";
import { text } from "./strings.js";

const RULE_DEPTH_M = 30;
const BELOW_RESOLVED = 1.2;
const DEEPEST_M = 60; // any deeper, and the top 30 m cannot be read on a phone

export const drawLayers = chart("layers", () => 320, describeLayers);
export const drawFit = chart("fit", () => 260, describeFit);

const lines = () => ({
  inverted: { stroke: colour("green"), width: 2.5, points: { show: false } },
  ruled: { stroke: colour("rust"), width: 2, dash: [10, 6], points: { show: false } },
});

function tops({ thickness_m }) {
  let depth = 0;
  return thickness_m.map((thickness) => (depth += thickness) - thickness);
}

function describeLayers({ inversion: { model, resolved_depth_m }, check }) {
  const deepest = Math.min(DEEPEST_M, BELOW_RESOLVED * Math.max(RULE_DEPTH_M, resolved_depth_m));
  // Two rows at each boundary of either model, a hair above and below it, make the steps.
  const boundaries = [...tops(model), ...(check ? [...tops(check.model), RULE_DEPTH_M] : [])];
  const inner = boundaries.filter((depth) => depth > 0 && depth < deepest);
  const depths = [0, ...inner.flatMap((depth) => [depth - 1e-3, depth + 1e-3]), deepest].sort((a, b) => a - b);
  const layerAt = (layers, depth) => tops(layers).findLastIndex((top) => top <= depth);
  // The posterior is of ln Vs, so the band is a factor and never reaches zero.
  const shifted = (sigmas) =>
    depths.map((depth) => {
      const i = layerAt(model, depth);
      return model.vs_m_s[i] * Math.exp((sigmas * model.sigma_m_s[i]) / model.vs_m_s[i]);
    });
  const ruled = depths.map((z) => (check && z < RULE_DEPTH_M ? check.model.vs_m_s[layerAt(check.model, z)] : null));
  const fastest = 1.35 * Math.max(...shifted(0), ...ruled);
  const edge = { stroke: colour("mint"), width: 1, points: { show: false } };
  return {
    data: [depths, shifted(2), shifted(-2), ruled, shifted(0)],
    padding: [0, 16, 10, 0],
    scales: {
      x: { time: false, ori: 1, dir: -1, range: () => [0, deepest] },
      y: { ori: 0, dir: 1, range: () => [0, fastest] },
    },
    axes: [
      axis({ side: 3, label: text.depthAxis, size: 36, space: 36 }),
      axis({ side: 0, label: text.vsAxis, size: 26, space: 56 }),
    ],
    series: [{}, { ...edge }, { ...edge }, lines().ruled, lines().inverted],
    bands: [{ series: [1, 2], fill: colour("mint") }],
    hooks: { draw: [(plot) => veil(plot, Math.min(1, resolved_depth_m / deepest))] },
  };
}

function veil({ ctx, bbox }, share) {
  ctx.save();
  Object.assign(ctx, { fillStyle: colour("grid"), globalAlpha: 0.75 });
  ctx.fillRect(bbox.left, bbox.top + share * bbox.height, bbox.width, (1 - share) * bbox.height);
  ctx.restore();
}

function describeFit({ inversion: { curve }, check }) {
  const { frequency_hz, observed_m_s, predicted_m_s } = curve;
  const [low, high] = [frequency_hz[0] / 1.1, frequency_hz.at(-1) * 1.1];
  const ruled = check?.curve.predicted_m_s ?? frequency_hz.map(() => null);
  const dots = { show: true, size: 6, width: 0, fill: colour("blue") };
  return {
    data: [frequency_hz.map(Math.log10), observed_m_s, ruled, predicted_m_s],
    padding: [10, 8, 0, 0],
    scales: {
      x: { time: false, range: () => [Math.log10(low), Math.log10(high)] },
      y: { range: () => [0.8 * Math.min(...observed_m_s), 1.1 * Math.max(...observed_m_s)] },
    },
    axes: [frequencyAxis(low, high), axis({ size: 42, space: 36, label: text.speed })],
    series: [{}, { paths: () => null, points: dots }, lines().ruled, lines().inverted],
  };
}
