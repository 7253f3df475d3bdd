import en from "./en.js";

export default { ...en, tabLive: "観測", tabSurvey: "調査全体", tabNext: "次の地点" };
