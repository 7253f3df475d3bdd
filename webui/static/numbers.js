// The headline (AVS 0-30 and the site class) and the three readings.

import { element, fill, show } from "./dom.js";
import { isKnown, sigmaFigure, valueElement, WAVELENGTHS_M, WHOLE_DEPTH } from "./estimates.js";
import { text } from "./strings.js";

export function renderNumbers(result) {
  show("headline", result);
  show("velocity", result);
  if (!result) return;
  fill("headline", average(result), siteClass(result.site_class));
  fill("readings", ...Object.keys(WAVELENGTHS_M).map((key) => reading(key, result.readings[key])));
}

function average(result) {
  const estimate = result.avs[WHOLE_DEPTH];
  const value = valueElement("avs-0-30", estimate);
  if (!isKnown(estimate)) return tile(text.avs(WHOLE_DEPTH), [value], [text.withheld]);
  return tile(
    text.avs(WHOLE_DEPTH),
    [value, element("span", "unit", text.speed)],
    [text.measured(sigmaFigure(estimate)), text.rule(result.rule_error[WHOLE_DEPTH])],
  );
}

function siteClass(estimate) {
  const value = valueElement("site-class", estimate);
  if (!isKnown(estimate)) return tile(text.siteClass, [value], [text.withheld]);
  const others = estimate.also_possible;
  const doubt = others.length ? element("b", "", text.alsoPossible(others)) : null;
  return tile(text.siteClass, [value], [estimate.scheme, doubt]);
}

function tile(title, figures, notes) {
  const lines = notes.map((note) => note && element("p", "", note));
  return element("div", "", element("h2", "", title), element("p", "large", ...figures), ...lines);
}

function reading(key, estimate) {
  const note = isKnown(estimate) ? text.sigma(sigmaFigure(estimate, 1)) : text.withheld;
  return element(
    "div",
    "",
    element("dt", "", text.reading(key)),
    element("dd", "", valueElement(key, estimate, 1)),
    element("dd", "small", note),
  );
}
