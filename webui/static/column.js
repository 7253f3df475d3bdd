// AVS by depth. The two errors have different causes, so each has its own mark.

import { element, fill, show } from "./dom.js";
import { INTERVALS, isKnown, sigmaFigure, valueElement } from "./estimates.js";
import { text } from "./strings.js";

export function renderColumn(result) {
  const layers = result ? INTERVALS.map((key) => layerOf(result, key)) : [];
  const known = layers.filter(isKnown);
  const fullScale = Math.max(...known.map((l) => l.value + Math.max(l.sigma, l.value * l.rule)));
  show("intervals", known.length);
  fill("column", ...layers.map((layer) => row(layer, fullScale)));
}

function layerOf(result, key) {
  return { key, rule: result.rule_error[key], ...result.avs[key] };
}

function row(layer, fullScale) {
  const depths = element("b", "", text.depths(layer.key));
  const value = valueElement(`avs-${layer.key}`, layer);
  if (!isKnown(layer)) {
    return element("li", "", depths, element("p", "", value), element("p", "small", text.withheld));
  }
  return element(
    "li",
    "",
    depths,
    element("p", "", value, element("span", "unit", text.speed)),
    element(
      "p",
      "small",
      element("span", "", text.measured(sigmaFigure(layer))),
      element("span", "", text.rule(layer.rule)),
    ),
    element(
      "div",
      "track",
      mark("rule", layer.value, layer.value * layer.rule, fullScale),
      mark("sigma", layer.value, layer.sigma, fullScale),
    ),
  );
}

function mark(kind, centre, halfWidth, fullScale) {
  const node = element("i", kind);
  const low = Math.max(0, centre - halfWidth);
  node.style.left = `${(100 * low) / fullScale}%`;
  node.style.width = `${(100 * (centre + halfWidth - low)) / fullScale}%`;
  return node;
}
