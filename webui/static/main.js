// Keeps the latest snapshot and redraws the page from it every second.

import { renderAlerts } from "./alerts.js";
import { fetchSnapshot } from "./snapshot.js";
import { renderColumn } from "./column.js";
import { renderCurve } from "./curve.js";
import { byId, translate } from "./dom.js";
import { renderHeader } from "./header.js";
import { renderNotes } from "./notes.js";
import { renderNumbers } from "./numbers.js";
import { renderProfile } from "./profile.js";
import { renderSensors } from "./sensors.js";
import { mountTabs, openTab } from "./tabs.js";
import { text } from "./strings.js";

const POLL_MS = 1000;
// A phone that wakes in a pocket holds an old snapshot though no request has failed.
const CONTACT_LOST_S = 6;

let chosen = new URLSearchParams(location.search).get("site") || null;
let snapshot = { status: null, names: [], result: null };
let loaded = false; // whether the snapshot answers the present choice
let failure = null;
let received = now();
let latestPoll = 0;
let nextPoll;

function now() {
  return { wall: Date.now(), steady: performance.now() };
}

// The steady clock stops while a phone sleeps, and the wall clock may be set back.
function secondsSince(then) {
  const { wall, steady } = now();
  return Math.max(wall - then.wall, steady - then.steady) / 1000;
}

function render() {
  const elapsed = secondsSince(received);
  const offline = failure !== null || elapsed > CONTACT_LOST_S;
  const view = { ...snapshot, chosen, loaded, failure, offline, elapsed };
  renderTabs(view);
  renderHeader(view);
  renderAlerts(view);
  renderSensors(view);
  renderNotes(view);
  for (const draw of [renderNumbers, renderColumn, renderCurve, renderProfile]) draw(view.result);
}

async function poll() {
  clearTimeout(nextPoll);
  const mine = ++latestPoll;
  const answer = await fetchSnapshot(chosen).catch((error) => error);
  if (mine !== latestPoll) return; // it may be for the site chosen before
  failure = answer instanceof Error ? answer : null;
  if (!failure) [snapshot, loaded, received] = [answer, true, now()];
  nextPoll = setTimeout(poll, POLL_MS);
  render();
}

function refresh() {
  render();
  poll();
}

function choose(event) {
  chosen = event.target.value || null;
  const query = chosen ? `?${new URLSearchParams({ site: chosen })}` : "";
  history.replaceState(null, "", location.pathname + query);
  snapshot = { ...snapshot, result: null };
  loaded = false;
  refresh();
}

const renderTabs = mountTabs({ openSite: () => openTab("live"), measureAt: () => openTab("live") });
addEventListener("hashchange", render);
translate(text);
byId("picker").addEventListener("change", choose);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
setInterval(render, POLL_MS); // ages keep counting while a request hangs
refresh();
