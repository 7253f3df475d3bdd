// The three tabs. The map and the advice are loaded only when one of theirs is first opened.

import { byId, fill, show } from "./dom.js";
import { text } from "./strings.js";

const TABS = ["live", "survey", "next"];

export const currentTab = () => TABS.find((tab) => location.hash === `#${tab}`) ?? "live";

// Returns render(view). `actions` are the survey view's `openSite` and `measureAt`.
export function mountTabs(actions) {
  let survey = null;
  let loading = null;
  let told = null;
  let canChange = false;

  async function load() {
    const { mountSurvey } = await import("./survey/view.js");
    const elements = { surveyElement: byId("survey-panel"), nextElement: byId("next-panel") };
    survey = mountSurvey({ ...elements, ...actions });
    tell();
  }

  // A browser remembers a failed import, so only a reload can try it again.
  function offerReload() {
    const retry = Object.assign(document.createElement("button"), { textContent: text.retry });
    retry.addEventListener("click", () => location.reload());
    fill("tab-failure", text.noContact, retry);
  }

  function tell() {
    const wanted = [currentTab() === "live" ? null : currentTab(), canChange];
    if (!survey || String(wanted) === told) return;
    told = String(wanted);
    survey.show(...wanted);
  }

  return ({ status }) => {
    canChange = Boolean(status?.can_change);
    const current = currentTab();
    for (const tab of TABS) {
      show(`${tab}-panel`, tab === current);
      byId(`tab-${tab}`).setAttribute("aria-current", tab === current ? "page" : "false");
    }
    if (current !== "live") loading ??= load().catch(offerReload);
    show("tab-failure", current !== "live" && byId("tab-failure").hasChildNodes());
    tell();
  };
}
