// The dispersion curve, its 2-sigma band, and the lines c = wavelength x frequency.

import { axis, chart, colour, font } from "./chart.js";
import { show } from "./dom.js";
import { isKnown, WAVELENGTHS_M } from "./estimates.js";
import { text } from "./strings.js";

const TICKS_HZ = [0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100];
const TOP_WITHOUT_VALID_POINTS_M_S = 500;
const LINE_STEPS = 40;

const draw = chart("curve", (width) => Math.min(400, Math.round(0.9 * width)), describe);

export function renderCurve(result) {
  const drawable = result?.curve.velocity_m_s.some((velocity) => velocity !== null);
  show("curve-figure", drawable);
  draw(drawable ? { curve: result.curve, readings: result.readings } : null);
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

function describe({ curve, readings }) {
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
    hooks: { draw: [(plot) => drawWavelengths(plot, readings, low, top)] },
  };
}

function frequencyAxis(low, high) {
  const ticks = TICKS_HZ.filter((hz) => hz >= low && hz <= high);
  return axis({
    label: text.frequencyAxis,
    size: 26,
    splits: () => ticks.map(Math.log10),
    values: () => ticks.map(String),
  });
}

function drawWavelengths(plot, readings, low, top) {
  const { ctx } = plot;
  const at = (hz, velocity) => [
    plot.valToPos(Math.log10(hz), "x", true),
    plot.valToPos(velocity, "y", true),
  ];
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
