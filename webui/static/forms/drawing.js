// Where each sensor goes, to scale and with north up, and the lengths to tape out.

import { svg } from "../dom.js";
import { text } from "../strings.js";

const WIDTH = 360;
const MOST_HEIGHT = 160;
const MARGIN = { x: 40, y: 34 };
const NAME_OFFSET = 19;
const MOST_LABELS = 6;

export function drawing({ sensors, sides: allSides }) {
  const sides = allSides.filter((side) => !passesSensor(side, sensors));
  const { places, height } = project(sensors);
  const ends = (side) => [places.get(side.from), places.get(side.to)];
  const middle = { x: WIDTH / 2, y: mean([...places.values()].map(({ y }) => y)) };
  return svg(
    "svg",
    { class: "drawing", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": text.drawing },
    ...sides.map(ends).map(([a, b]) => svg("line", { x1: a.x, y1: a.y, x2: b.x, y2: b.y })),
    ...labelled(sides).map((side) => length(side.length_m, ...ends(side), middle)),
    ...[...places].flatMap(([station, { x, y }]) => [
      svg("circle", { cx: x, cy: y, r: 9 }),
      svg("text", { x, y: y + (y < middle.y - 1 ? -NAME_OFFSET : NAME_OFFSET) }, station),
    ]),
  );
}

// Along a line, the lengths from the first sensor would be written over those between neighbours.
function passesSensor({ from, to, length_m }, sensors) {
  const [a, b] = [from, to].map((name) => sensors.find(({ station }) => station === name));
  const apart = (p, q) => Math.hypot(p.x_m - q.x_m, p.y_m - q.y_m);
  return sensors.some((s) => s !== a && s !== b && apart(a, s) + apart(s, b) < 1.001 * length_m);
}

// A crowded drawing gives each length once.
function labelled(sides) {
  if (sides.length <= MOST_LABELS) return sides;
  return [...new Map(sides.map((side) => [side.length_m.toFixed(2), side])).values()];
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

function project(sensors) {
  const [east, north] = ["x_m", "y_m"].map((key) => {
    const values = sensors.map((sensor) => sensor[key]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { centre: (low + high) / 2, span: Math.max(high - low, 1e-6) };
  });
  const scale = Math.min((WIDTH - 2 * MARGIN.x) / east.span, MOST_HEIGHT / north.span);
  const height = north.span * scale + 2 * MARGIN.y;
  const place = ({ x_m, y_m }) => ({
    x: WIDTH / 2 + (x_m - east.centre) * scale,
    y: height / 2 - (y_m - north.centre) * scale,
  });
  return { height, places: new Map(sensors.map((sensor) => [sensor.station, place(sensor)])) };
}

// An outer side is labelled outside the figure, which leaves the inside to the spokes.
function length(metres, a, b, middle) {
  const at = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
  const span = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const normal = { x: (b.y - a.y) / span, y: (a.x - b.x) / span };
  const outward = normal.x * (at.x - middle.x) + normal.y * (at.y - middle.y);
  const side = Math.abs(outward) < 5 ? 0 : Math.sign(outward);
  const isLine = Math.abs(a.y - middle.y) + Math.abs(b.y - middle.y) < 1;
  const [x, y] = [at.x + 30 * side * normal.x, at.y + (isLine ? -15 : 14 * side * normal.y)];
  return svg("text", { class: "length", x, y }, text.metres(Number(metres.toFixed(2))));
}
