import { GERMAN } from "./phrases.js";
import { preferences } from "./preferences.js";

export const locale = () => (preferences.lang === "de" ? "de-DE" : "en-GB");

const numbers = { en: new Intl.NumberFormat("en-GB", { maximumFractionDigits: 1 }), de: new Intl.NumberFormat("de-DE", { maximumFractionDigits: 1 }) };

/** @param {number} value */
export const number = (value) => (preferences.lang === "de" ? numbers.de : numbers.en).format(value);

/**
 * percent never rounds up to 100, which would hide one late job among hundreds.
 * @param {number} [share]
 */
export const percent = (share) => (share === undefined ? "–" : t("{n}%", { n: Math.min(share < 1 ? 99 : Infinity, Math.round(100 * share)) }));

/**
 * t gives a phrase in the screen's language, with its {values}. Of "one|many", the value n chooses.
 * @param {Phrase} phrase
 * @param {Record<string, string | number | undefined>} [values]
 */
export function t(phrase, values = {}) {
  const [one, many = one] = (preferences.lang === "de" ? (GERMAN[phrase] ?? phrase) : phrase).split("|");
  return (values.n === 1 ? one : many).replace(/\{(\w+)\}/g, (_, name) => {
    const value = values[name] ?? "";
    return typeof value === "number" ? number(value) : value;
  });
}

/**
 * translated gives the German for one of the daemon's codes. In English it gives nothing, since the daemon's own sentence says more.
 * @param {"event" | "cause" | "error"} group
 * @param {string} code
 */
export const translated = (group, code) => (preferences.lang === "de" ? /** @type {Record<string, string | undefined>} */ (GERMAN)[`${group}:${code}`] : undefined);

/**
 * named gives the phrase that a table has for a code, or the code itself if a newer daemon sends one that the table lacks.
 * @param {Record<string, Phrase>} table
 * @param {string} code
 */
export const named = (table, code) => (Object.hasOwn(table, code) ? t(table[code]) : code);

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * joined leaves out the parts that are empty.
 * @param {(string | false | 0 | undefined)[]} parts
 */
export const joined = (parts, between = " · ") => parts.filter(Boolean).join(between);

/**
 * someOf names the first few of a list.
 * @param {string[]} names
 */
export function someOf(names, total = names.length, most = 5) {
  const shown = names.slice(0, most);
  return joined([shown.join(", "), total > shown.length && t("and {n} more", { n: total - shown.length })], " ");
}
