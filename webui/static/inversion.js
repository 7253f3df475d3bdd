// The inverted profile's averages beside the rule's, and how well each model explains the curve.

import { byId, element, fill, show } from "./dom.js";
import { INTERVALS, isKnown, sigmaFigure, valueElement, WHOLE_DEPTH } from "./estimates.js";
import { drawFit, drawLayers } from "./inversion-charts.js";
import { text } from "./strings.js";

export function renderInversion(result) {
  const { inversion, rule_check: check } = result ?? {};
  const isWanted = inversion && result.curve.valid.includes(true) && result.settings.inversion !== "off";
  const hasModel = Boolean(isWanted && inversion.model);
  show("inversion", isWanted);
  show("inversion-body", hasModel);
  fill("inversion-reason", isWanted && inversion.reason);
  drawLayers(hasModel ? { inversion, check } : null);
  drawFit(hasModel ? { inversion, check } : null);
  if (!hasModel) return byId("averages").replaceChildren();

  const heads = [`AVS (${text.speed})`, text.byInversion, text.byRule].map((name) => element("th", "", name));
  const rows = [...INTERVALS, WHOLE_DEPTH].map((depths) => row(result, depths));
  fill("averages", element("tr", "", ...heads), ...rows);
  fill("inversion-notes", ...notes(inversion).map((note) => element("li", "", note)));
  fill("resolved", text.unresolved(Math.round(inversion.resolved_depth_m)));
  fill(
    "fit-key",
    key("observed", text.keyObserved),
    key("inverted", misfit(text.byInversion, inversion)),
    check && key("wavelength", misfit(text.keyRuleModel, check)),
  );
  const minutes = (inversion.seconds / 60).toFixed(1);
  fill("inversion-basis", text.inversionBasis(minutes, inversion.soil, inversion.wavefield === "multimode"));
}

function row({ inversion, avs, rule_error }, depths) {
  const cell = (id, estimate, errors) =>
    element("td", "", valueElement(id, estimate), isKnown(estimate) && element("span", "small", errors(estimate)));
  const sigma = (estimate) => `± ${sigmaFigure(estimate)}`;
  return element(
    "tr",
    "",
    element("th", "", text.depths(depths)),
    cell(`inverted-${depths}`, inversion.avs[depths], sigma),
    cell(`ruled-${depths}`, avs[depths], (estimate) => `${sigma(estimate)}, ${text.rule(rule_error[depths])}`),
  );
}

function notes({ avs, warnings }) {
  const reasons = Object.values(avs).map((estimate) => estimate.reason);
  return [...new Set([...warnings.map((warning) => warning.message), ...reasons])].filter(Boolean);
}

const key = (swatch, label) => element("li", "", element("i", `swatch ${swatch}`), element("span", "", label));

const misfit = (name, { relative_misfit }) =>
  relative_misfit === null ? text.noMisfit(name) : text.misfit(name, (100 * relative_misfit).toFixed(1));
