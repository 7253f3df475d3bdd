// Everything that the live view shows, fetched together.

import { get, sitePath } from "./api.js";

const TRACE_S = 20;

const underWay = new Set();
let renaming = Promise.resolve();

// `chosen` is a site's name, or null for the one being recorded (failing that, the latest).
export const fetchSnapshot = (chosen, withTraces) =>
  track(renaming.then(() => fetchParts(chosen, withTraces)));

// A rename between a snapshot's two rounds would have it ask for a name that is gone.
export function betweenSnapshots(rename) {
  const done = Promise.allSettled(underWay).then(rename);
  renaming = done.catch(() => {});
  return done;
}

function track(snapshot) {
  underWay.add(snapshot);
  return snapshot.finally(() => underWay.delete(snapshot));
}

async function fetchParts(chosen, withTraces) {
  const [status, { sites }] = await Promise.all([get("api/status"), get("api/sites")]);
  const names = sites.map((site) => site.name);
  const name = chosen ?? status.recording ?? names.at(-1);
  const [result, traces] = await Promise.all([
    names.includes(name) ? get(sitePath(name)) : null,
    withTraces && status.sensors.length ? fetchTraces() : [],
  ]);
  return { status, names, result, traces };
}

// The verdict must not be lost for want of a picture.
function fetchTraces() {
  return get(`api/traces?seconds=${TRACE_S}`).then(({ traces }) => traces, () => []);
}
