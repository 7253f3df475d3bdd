// The H/V curve with its one-sigma band, and its peak.

import { axis, chart, colour, frequencyAxis } from "./chart.js";
import { element, fill, show } from "./dom.js";
import { valueElement } from "./estimates.js";
import { text } from "./strings.js";

const draw = chart("hv", () => 210, describe);

export function renderHv(result) {
  const hv = result?.hv;
  show("resonance", hv);
  if (hv) fill("hv-summary", ...summary(hv), ...notes(hv));
  const drawable = hv?.frequency_hz.length > 1;
  show("hv", drawable);
  draw(drawable ? hv : null);
}

function summary({ f0_hz, f0_sigma_hz, peak, sesame, reason }) {
  if (f0_hz === null) return [element("p", "", reason)];
  const spread = f0_sigma_hz ? `${text.sigma(Math.max(f0_sigma_hz, 0.01).toFixed(2))} ` : "";
  const grade = !sesame.reliable ? "unreliable" : sesame.clear ? "clear" : "unclear";
  return [
    element("p", "", "f₀ ", valueElement("f0", { value: f0_hz }, 2), element("span", "unit", `${spread}Hz`)),
    element("p", "", `${text.hvPeak(peak.toFixed(1))} · ${text.hvGrade[grade]}`),
  ];
}

function notes({ station, windows_used, windows_total, warnings }) {
  const lines = [text.hvWindows(station, windows_used, windows_total), ...warnings.map((w) => w.message)];
  return lines.map((line) => element("p", "small", line));
}

function describe({ frequency_hz, ratio, sigma_factor }) {
  const [low, high] = [frequency_hz[0], frequency_hz.at(-1)];
  const scaled = (power) => ratio.map((value, i) => value && value * (sigma_factor[i] ?? 1) ** power);
  const line = (name, width) => ({ stroke: colour(name), width, points: { show: false } });
  return {
    data: [frequency_hz.map(Math.log10), scaled(1), scaled(-1), ratio],
    padding: [8, 12, 0, 0],
    scales: {
      x: { time: false, range: () => [Math.log10(low), Math.log10(high)] },
      y: { range: () => [0, Math.max(3, 1.35 * Math.max(...ratio))] },
    },
    axes: [frequencyAxis(low, high), axis({ size: 36, space: 36 })],
    series: [{}, line("band", 1), line("band", 1), line("blue", 2.5)],
    bands: [{ series: [1, 2], fill: colour("band") }],
  };
}
