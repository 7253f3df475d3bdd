// Marching squares over a grid with holes.

// Segments [[x, y], [x, y]] along which `rows[j][i]`, given at (xs[i], ys[j]), equals `level`.
export function contour(xs, ys, rows, level) {
  const segments = [];
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let i = 0; i + 1 < xs.length; i++) {
      const around = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      const corners = around.map(([a, b]) => ({ x: xs[a], y: ys[b], value: rows[b][a] }));
      if (corners.some((corner) => corner.value === null)) continue;
      const cuts = corners.flatMap((from, k) => crossing(from, corners[(k + 1) % 4], level));
      while (cuts.length) segments.push(cuts.splice(0, 2));
    }
  }
  return segments;
}

function crossing(from, to, level) {
  if (from.value < level === to.value < level) return [];
  const part = (level - from.value) / (to.value - from.value);
  return [[from.x + part * (to.x - from.x), from.y + part * (to.y - from.y)]];
}
