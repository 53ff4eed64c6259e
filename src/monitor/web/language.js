// The page's language: the first of the browser's that we have. Texts are written in English where
// they are used, and a dictionary gives the rest.

import { russian } from "./russian.js";

const LANGUAGES = new Map([
  ["en", { texts: new Map(), forms: ["one", "other"] }],
  ["ru", { texts: new Map(Object.entries(russian)), forms: ["one", "few", "many"] }],
]);

// Intl throws on some of the names that browsers give, such as "en-US@posix".
function localeOf(name) {
  try {
    return new Intl.Locale(name);
  } catch {
    return null;
  }
}

const asked = navigator.languages.map(localeOf).filter(Boolean);
export const locale =
  asked.find(({ language }) => LANGUAGES.has(language)) ?? new Intl.Locale("en-GB");

// A spreadsheet follows the user's own locale, even one that the page does not speak.
export const hasDecimalComma = (0.5).toLocaleString(asked[0] ?? locale).includes(",");

const { texts, forms } = LANGUAGES.get(locale.language);
const plurals = new Intl.PluralRules(locale);
const numbers = new Intl.NumberFormat(locale);

// Each {name} is filled in from the values. Plural forms stand between bars, and {n} chooses.
export function t(english, values = {}) {
  const choices = (texts.get(english) ?? english).split("|");
  const form = choices.length > 1 ? forms.indexOf(plurals.select(values.n)) : 0;
  return choices.at(form).replace(/\{(\w+)\}/g, (_, name) =>
    (typeof values[name] === "number" ? numbers.format(values[name]) : values[name]));
}
