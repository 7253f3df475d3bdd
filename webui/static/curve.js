// The dispersion curve, its 2-sigma band, and the lines c = wavelength x frequency.

import { axis, chart, colour, font, frequencyAxis } from "./chart.js";
import { element, fill, show } from "./dom.js";
import { isKnown, WAVELENGTHS_M } from "./estimates.js";
import { text } from "./strings.js";

const TOP_WITHOUT_VALID_POINTS_M_S = 500;
const LINE_STEPS = 40;
const ARRAY_MARKS = [["+", "teal"], ["×", "purple"], ["○", "red"], ["△", "ink"]];

const draw = chart("curve", (width) => Math.min(400, Math.round(0.9 * width)), describe);

export function renderCurve(result) {
  const drawable = result?.curve.velocity_m_s.some((velocity) => velocity !== null);
  show("curve-figure", drawable);
  const arrays = drawable ? ownPoints(result) : [];
  fill("array-key", ...arrays.map(arrayKey));
  draw(drawable ? { curve: result.curve, readings: result.readings, arrays } : null);
}

// With several arrays each one's points are drawn too, so that a disagreement can be seen.
function ownPoints(result) {
  if (result.recordings.length < 2) return [];
  return result.recordings.flatMap(({ points }, i) => {
    const [mark, tint] = ARRAY_MARKS[i % ARRAY_MARKS.length];
    return points?.frequency_hz.length ? { ...points, mark, tint, number: i + 1 } : [];
  });
}

function arrayKey({ mark, tint, number }) {
  const symbol = element("b", "array-mark", mark);
  symbol.style.color = colour(tint);
  return element("li", "", symbol, text.array(number));
}

function drawOwnPoints(plot, arrays) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  Object.assign(ctx, { font: font(14 * devicePixelRatio), textAlign: "center", textBaseline: "middle" });
  for (const { frequency_hz, velocity_m_s, mark, tint } of arrays) {
    ctx.fillStyle = colour(tint);
    frequency_hz.forEach((hz, i) => ctx.fillText(mark, ...pixel(plot, hz, velocity_m_s[i])));
  }
  ctx.restore();
}

function pixel(plot, hz, velocity) {
  return [plot.valToPos(Math.log10(hz), "x", true), plot.valToPos(velocity, "y", true)];
}

// Only valid points set the scale, widened until each wavelength line leaves through the top.
export function extent({ frequency_hz, velocity_m_s, valid }) {
  const velocities = velocity_m_s.filter((_, i) => valid[i]);
  const frequencies = velocities.length ? frequency_hz.filter((_, i) => valid[i]) : frequency_hz;
  const top = velocities.length ? 1.25 * Math.max(...velocities) : TOP_WITHOUT_VALID_POINTS_M_S;
  const exits = Object.values(WAVELENGTHS_M).map((wavelength) => top / wavelength);
  const low = Math.min(frequencies[0] / 1.4, Math.min(...exits) / 2);
  return { top, low, high: 1.2 * Math.max(frequencies.at(-1), ...exits) };
}

function describe({ curve, readings, arrays }) {
  const { frequency_hz, velocity_m_s, sigma_m_s, valid } = curve;
  const { top, low, high } = extent(curve);
  const shifted = (sigmas) =>
    velocity_m_s.map((velocity, i) => (valid[i] ? velocity + sigmas * sigma_m_s[i] : null));
  const invalid = velocity_m_s.map((velocity, i) => (valid[i] || velocity > top ? null : velocity));
  const dots = (name, size) => ({ show: true, size, width: 0, fill: colour(name) });
  const edge = { stroke: colour("band"), width: 1, points: { show: false } };
  return {
    // Plotted against log frequency, because uPlot's own log scale insists on whole decades.
    data: [frequency_hz.map(Math.log10), shifted(2), shifted(-2), invalid, shifted(0)],
    padding: [24, 8, 0, 0],
    scales: {
      x: { time: false, range: () => [Math.log10(low), Math.log10(high)] },
      y: { range: () => [0, top] },
    },
    axes: [frequencyAxis(low, high), axis({ size: 46, space: 40 })],
    series: [
      {},
      { ...edge },
      { ...edge },
      { paths: () => null, points: dots("faint", 5) },
      { stroke: colour("blue"), width: 2.5, points: dots("blue", 4) },
    ],
    bands: [{ series: [1, 2], fill: colour("band") }],
    hooks: {
      draw: [(plot) => drawOwnPoints(plot, arrays), (plot) => drawWavelengths(plot, readings, low, top)],
    },
  };
}

function drawWavelengths(plot, readings, low, top) {
  const { ctx } = plot;
  const at = (hz, velocity) => pixel(plot, hz, velocity);
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colour("rust");
  for (const [key, wavelength] of Object.entries(WAVELENGTHS_M)) {
    const exit = top / wavelength;
    const steps = Array.from({ length: LINE_STEPS + 1 }, (_, i) => i / LINE_STEPS);
    const path = steps.map((step) => low * (exit / low) ** step);
    drawDashed(ctx, path.map((hz) => at(hz, hz * wavelength)));
    drawLabel(ctx, text.wavelength(wavelength), at(exit, top), key === "c40");
    const reading = readings[key];
    if (isKnown(reading)) drawRing(ctx, at(reading.value / wavelength, reading.value));
  }
  ctx.restore();
}

function drawDashed(ctx, points) {
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.setLineDash([6 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  for (const point of points) ctx.lineTo(...point);
  ctx.stroke();
  ctx.setLineDash([]);
}

// The 40 m and 25 m lines end close together, so the first label leans left.
function drawLabel(ctx, label, [x, y], leansLeft) {
  ctx.font = font(13 * devicePixelRatio);
  ctx.textAlign = leansLeft ? "right" : "center";
  ctx.textBaseline = "bottom";
  ctx.fillText(label, x + (leansLeft ? 6 : 0) * devicePixelRatio, y - 4 * devicePixelRatio);
}

function drawRing(ctx, centre) {
  ctx.lineWidth = 2.5 * devicePixelRatio;
  ctx.beginPath();
  ctx.arc(...centre, 6 * devicePixelRatio, 0, 2 * Math.PI);
  ctx.stroke();
}
