// A sheet that offers the shown site, or the whole survey, as a zip in each export format.

import { get } from "./api.js";
import { element, having } from "./dom.js";
import { choices, field, openSheet } from "./forms/sheet.js";
import { language, text } from "./strings.js";

const WORDS = {
  en: {
    title: "Download",
    site: "This site",
    survey: "Whole survey",
    format: "Format",
    advice: "Recording goes on meanwhile. If the zip has a WARNINGS.txt, it says what the files leave out.",
    preparing: "Preparing…",
    refusals: {},
    formats: {
      mseed: "miniSEED and StationXML",
      sac: "SAC",
      saf: "SESAME ASCII (3 components)",
      geopsy: "Geopsy coordinates",
      bido: "BIDO project",
      target: "Dinver 3.4 target",
      target2: "Dinver 2.10 target",
      "curve-text": "Curve (Geopsy 3.4 text)",
      "curve-text2": "Curve (Geopsy 2.10 text)",
      curve: "Curve (CSV)",
      model: "Inverted profile (Geopsy model)",
      spac: "SPAC coefficients (CSV)",
      hv: "H/V curve (.hv)",
      csv: "Results (CSV)",
      geojson: "Results (GeoJSON)",
      report: "Report to print (HTML)",
    },
  },
  ja: {
    title: "ダウンロード",
    site: "この地点",
    survey: "調査全体",
    format: "形式",
    advice: "ダウンロード中も記録は続きます。書き出せなかった内容があれば、zip内の WARNINGS.txt に記載されます（英語）。",
    preparing: "準備中…",
    refusals: {
      nothing_to_export: "この形式で書き出せるデータがありません。",
      too_many_requests: "ほかのダウンロードが終わってから、もう一度お試しください。",
    },
    formats: {
      mseed: "miniSEED と StationXML",
      sac: "SAC",
      saf: "SESAME ASCII（3成分）",
      geopsy: "Geopsy のセンサー座標",
      bido: "BIDO プロジェクト",
      target: "Dinver 3.4 のターゲット",
      target2: "Dinver 2.10 のターゲット",
      "curve-text": "分散曲線（Geopsy 3.4 テキスト）",
      "curve-text2": "分散曲線（Geopsy 2.10 テキスト）",
      curve: "分散曲線（CSV）",
      model: "逆解析の速度構造（Geopsy モデル）",
      spac: "SPAC係数（CSV）",
      hv: "H/Vスペクトル比（.hv）",
      csv: "結果一覧（CSV）",
      geojson: "結果一覧（GeoJSON）",
      report: "印刷用の報告書（HTML）",
    },
  },
};
const words = WORDS[language];

export const downloadLabel = words.title;

// `site` is the name of the one being shown, if any.
export async function openDownloads(site) {
  let scope = site ? "site" : "survey";
  const { formats } = await get("api/download/formats");
  const options = formats.map(({ name, summary }) => new Option(words.formats[name] ?? summary, name));
  const format = having(element("select", "", ...options), { name: "format" });
  const scopes = [["site", words.site], ["survey", words.survey]];
  const progress = having(element("p"), { role: "status" });

  async function submit() {
    const query = new URLSearchParams({ format: format.value, ...(scope === "site" && { site }) });
    const href = `api/download?${query}`;
    progress.textContent = words.preparing;
    await check(href).finally(() => progress.replaceChildren());
    // A link lets the browser stream the zip to its disk, where a blob would fill a phone's memory.
    if (progress.isConnected) having(element("a"), { href, download: "" }).click();
  }

  const body = [
    site && choices(scopes, scope, (id) => (scope = id)),
    field(words.format, format),
    element("p", "small", words.advice),
    progress,
  ];
  openSheet({ title: words.title, body, submit, label: words.title });
}

// A link cannot show why it failed, so ask first. No timeout: results may have to be computed.
async function check(href) {
  const response = await fetch(`${href}&check&lang=${language}`).catch(() => null);
  if (!response) throw new Error(text.noContact);
  if (response.ok) return;
  const { error, code } = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(`${words.refusals[code] ?? ""} ${error}`.trim());
}
