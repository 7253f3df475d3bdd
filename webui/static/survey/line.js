// Choosing the survey line by its first and last site.

import { element } from "../dom.js";
import { isPlaced, position } from "./places.js";
import { alertLine, button, changer, say } from "./widgets.js";
import { words } from "./words.js";

export function lineChooser(change) {
  const [first, last] = [element("select"), element("select")];
  const error = alertLine("sv-error");
  const form = element(
    "div",
    "sv-pair",
    element("label", "", element("span", "", words.firstSite), first),
    element("label", "", element("span", "", words.lastSite), last),
    button("sv-primary", words.useLine, useChosen),
    button("", words.automaticLine, () => setLine(null)),
  );
  const node = element("details", "sv-chooser", element("summary", "", words.chooseLine), form, error);
  const attempt = changer(node, error);
  let sites = new Map();
  let listed = null;

  function setLine(points) {
    attempt(async () => {
      await change("PUT", "api/line", { points });
      node.open = false;
    });
  }

  function useChosen() {
    if (first.value === last.value) say(error, words.sameEnds);
    else setLine([first, last].map((select) => position(sites.get(select.value))));
  }

  function offer(select, names, fallback) {
    const kept = node.open && sites.has(select.value) ? select.value : fallback;
    select.replaceChildren(...names.map((name) => new Option(name, name)));
    select.value = kept;
  }

  function update(survey, canChange) {
    sites = new Map(survey.sites.filter(isPlaced).map((site) => [site.name, site]));
    node.hidden = !canChange || sites.size < 2;
    const names = [...sites.keys()];
    const onLine = [...sites.values()].filter((site) => Number.isFinite(site.distance_m));
    onLine.sort((a, b) => a.distance_m - b.distance_m);
    const ends = onLine.length > 1 ? onLine.map((site) => site.name) : names;
    const content = JSON.stringify([names, ends[0], ends.at(-1)]);
    if (content === listed) return; // refilling would close an open list
    listed = content;
    offer(first, names, ends[0]);
    offer(last, names, ends.at(-1));
  }
  return { node, update };
}
