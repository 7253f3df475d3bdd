// Corrections after the fact. Each calls `changed()` once the logger has taken it.

import { get, send, sitePath } from "../api.js";
import { betweenSnapshots } from "../snapshot.js";
import { element, having } from "../dom.js";
import { text } from "../strings.js";
import { layoutEditor } from "./layout.js";
import { positionFields } from "./position.js";
import { field, openSheet, textInput } from "./sheet.js";

export function editNote({ site, note }, changed) {
  const area = having(element("textarea"), { name: "note", rows: 5, value: note ?? "" });
  area.placeholder = text.notePrompt;
  openSheet({
    title: site,
    body: [field(text.note, area)],
    submit: () => send("PATCH", sitePath(site), { note: area.value }).then(() => changed(site)),
  });
  area.focus();
}

export function editSite({ site, position }, changed) {
  const name = textInput("site", site);
  const place = positionFields(position);
  const before = JSON.stringify(place.value());

  // Only what was changed is sent, so that a new name does not turn a GPS position into a typed one.
  async function submit() {
    const changes = { name: name.value.trim() };
    if (JSON.stringify(place.value()) !== before) changes.position = place.value();
    await betweenSnapshots(() => send("PATCH", sitePath(site), changes));
    changed(changes.name);
  }
  openSheet({ title: text.editSite, body: [field(text.siteName, name), place.node], submit });
}

export async function editLayout({ id, preset, layout: sensors }, changed) {
  const layout = layoutEditor(await get("api/new-site"), preset ?? { sensors });
  openSheet({
    title: text.editLayout,
    body: [element("p", "", text.editLayoutAdvice), layout.node],
    submit: () => send("PATCH", `api/recordings/${id}`, { layout: layout.value() }).then(changed),
  });
}
