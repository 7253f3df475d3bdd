// The page's words, in the language last chosen on this phone, or else the browser's.

import en from "./strings/en.js";
import ja from "./strings/ja.js";

const TEXTS = { en, ja };
const COOKIE = /(?:^|; )onsite_language=(\w+)/;
const YEAR_S = 365 * 24 * 3600;

const wishes = [document.cookie.match(COOKIE)?.[1], ...navigator.languages.map((l) => l.slice(0, 2))];

export const language = wishes.find((wish) => Object.keys(TEXTS).includes(wish)) ?? "en";
export const text = TEXTS[language];

export function switchLanguage() {
  const other = language === "en" ? "ja" : "en";
  document.cookie = `onsite_language=${other}; max-age=${YEAR_S}; samesite=strict`;
  location.reload();
}
