// Each sensor's state and clock.

import { element, fill, show } from "./dom.js";
import { text } from "./strings.js";

export function quietStations(status) {
  return status.sensors.filter((s) => s.in_layout && s.state !== "alive").map((s) => s.station);
}

export function renderSensors({ status, result, offline }) {
  // Out of contact, "alive" would be a guess. Beside a finished site, it would mislead.
  const known = status && !offline && (result?.site ?? null) === status.recording;
  const sensors = known ? status.sensors : [];
  fill("sensor-list", ...sensors.map((sensor) => row(sensor, status.recording !== null)));
  show("sensors", sensors.length);
}

function row({ station, state, age_s, clock, in_layout }, hasLayout) {
  const chip = element("span", "chip", text.sensorState[state]);
  chip.dataset.state = hasLayout && !in_layout ? "unused" : state;
  return element(
    "li",
    "",
    element("b", "", station),
    chip,
    clock && element("span", `small clock-${clock}`, text.clock[clock]),
    state === "silent" && element("span", "small more", text.lastData(age_s)),
    hasLayout && !in_layout && element("span", "small more", text.notInLayout),
  );
}
