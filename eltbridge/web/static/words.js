// English and Hebrew. Each phrase keeps its English in data-t, so a change of language needs no new request.
// A sentence that has no Hebrew stays English, isolated so that it reads left to right.
import { h, fill, withAttributes } from "./dom.js";

const SENTENCE_END = /(?<=[.?])\s+(?=[A-Z0-9[])/;
// The command line's advice, as it applies to this page's controls.
const CONTROLS = [
  [/neither --position-source nor --no-position-source was given/, "it is not stated whether the ELT has GPS"],
  [/--kind was not given/, "the kind of ELT is not stated"],
  [/no --position was given/, "no true position was given"],
  [/no --homer-meter was given/, "no homer meter was chosen"],
  [/add --short-self-test/, "tick that under More options"],
  [/add --replaces/, "say so under More options"],
  [/Add --dates day-first or --dates month-first/, "Choose above whether the day or the month comes first"],
  [/Add --position LAT,LON/, "Give it under More options"],
  [/`eltbridge devices` lists the ports/, "the port box lists those found"],
  [/Test again with `verify`/, "Test again, with no programmer"],
  [/\S*eltbridge-\w+[\\/][0-9a-f]{8}[\\/]/g, ""],
  [/Add it, as in \S*,rate=/, "Add it in the options box, as in rate="],
  [/, as in [\w-]+:(COM3.*|1209:0001)\./, ". Enter it beside the device."],
  [/--address-octal/, "the octal box"],
  [/ --address\b/, " the Address tab"],
  [/--programmer guided/, "the guided programmer"],
];
let hebrew = new Map();
let patterns = [];

export function learn(...catalogues) {
  hebrew = new Map(catalogues.flatMap(Object.entries));
  const escape = (text) => text.replace(/[.*+?^$()|[\]\\]/g, "\\$&");
  patterns = [...hebrew.keys()]
    .filter((english) => english.includes("{}"))
    .sort((a, b) => b.length - a.length)
    .map((english) => [new RegExp(`^${english.split("{}").map(escape).join("(.+?)")}$`), hebrew.get(english)]);
}

function inHebrew(text) {
  if (hebrew.has(text)) return hebrew.get(text);
  const sentences = text.split(SENTENCE_END);
  if (sentences.length > 1) return sentences.flatMap((sentence) => [inHebrew(sentence), " "]).slice(0, -1);
  for (const [pattern, translation] of patterns) {
    const values = pattern.exec(text)?.slice(1);
    if (values) return translation.split("{}").flatMap((part, n) => [part, values[n] && inHebrew(values[n])]);
  }
  return withAttributes(h("bdi", text), { dir: "ltr", lang: "en" });
}

function translate(element) {
  const english = CONTROLS.reduce((text, [flag, words]) => text.replace(flag, words), element.dataset.t);
  return fill(element, language() === "he" && english ? inHebrew(english) : english);
}

export const language = () => document.documentElement.lang;

export function setLanguage(code) {
  Object.assign(document.documentElement, { lang: code, dir: code === "he" ? "rtl" : "ltr" });
  document.querySelectorAll("[data-t]").forEach(translate);
}

export function relabel(element, english) {
  element.dataset.t = english;
  return translate(element);
}

export const say = (english, spec = "span") => relabel(h(spec), english);
