// Loading and clearing the planned places.

import { element } from "../dom.js";
import { alertLine, button, changer, say } from "./widgets.js";
import { words } from "./words.js";

export function candidatesCard(change) {
  // No `accept`: phones grey out GPX and GeoJSON files, whose types they do not know.
  const input = Object.assign(element("input"), { type: "file", hidden: true });
  const state = element("p", "sv-advice");
  const error = alertLine("sv-error");
  const clear = button("", words.clear, () => {
    if (confirm(words.confirmClear)) attempt(() => change("DELETE", "api/candidates", {}));
  });
  const actions = element("div", "sv-pair", button("", words.load, () => input.click()), clear);
  const title = element("h2", "", words.candidates);
  const node = element("div", "sv-card sv-candidates", title, state, actions, error, input);
  const attempt = changer(node, error);

  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    await attempt(() => change("POST", `api/candidates?name=${encodeURIComponent(file.name)}`, file));
    input.value = ""; // so that the same file, corrected, can be chosen again
  });

  function update({ candidates }, canChange) {
    say(state, candidates.length ? words.someCandidates(candidates.length) : words.noCandidates);
    actions.hidden = !canChange;
    clear.hidden = !candidates.length;
  }
  return { node, update };
}
