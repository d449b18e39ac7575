// The page's own phrases, from the catalogue. Findings arrive already worded.
import { h, withAttributes } from "./dom.js";

export const { language } = document.documentElement.dataset;
const entries = await (await fetch(new URL(`../api/words/${language}`, import.meta.url))).json();
const isolated = (value) => (document.dir === "rtl" ? `\u2068${value}\u2069` : value);
const filled = (text, values) => text.replace(/\{(\w+)\}/g, (whole, name) => isolated(values[name] ?? whole));

export const entry = (key) => entries[key];
export const _ = (english, values = {}) => filled(entries[english] ?? english, values);

export function ngettext(one, many, n) {
  return filled(entries[`${one}|${entries["language.plurals"][n < 100 ? n : 100 + (n % 100)]}`] ?? many, { n });
}

// A fact that has a control stands between annotation marks, and becomes a link to it.
export function say(text, spec = "span") {
  const link = ([fact, label]) => withAttributes(h("a", label), { href: "#job", "data-fact": fact });
  const parts = (text ?? "").split(/[\ufff9\ufffb]/).map((part, n) => (n % 2 ? link(part.split("\ufffa")) : part));
  return h(spec, parts);
}
