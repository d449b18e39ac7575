// Pieces that several screens share.
import { guarded } from "./api.js";
import { h, withAttributes } from "./dom.js";
import { say } from "./words.js";

export const SIGNS = { pass: "✓", PASS: "✓", fail: "✗", FAIL: "✗", overdue: "!", warn: "!", due: "!", INCOMPLETE: "?" };
const STATUS_WORDS = { fail: "FAIL", warn: "WARNING", not_measured: "not measured" };
const URGENCY = { fail: 2, warn: 1 };

export const sign = (text) => withAttributes(h("span", text), { "aria-hidden": "true" });
export const status = (kind) => h(`span.status.${kind}`, sign(SIGNS[kind] ?? "–"), say(STATUS_WORDS[kind] ?? kind));
export const notice = (text, kind = "") => say(text, `p.notice.${kind}`);
export const refusal = (error) => notice(error.message, "fail");
export const card = (title, ...children) => h("div.card", say(title, "h3"), children);
export const typed = (text) => h("bdi", text);

export function button(label, action, kind = "") {
  return Object.assign(say(label, `button.${kind}`), { type: "button", onclick: guarded(action) });
}

// Each character that differs from `reference` is marked.
export function marked(text, reference = text) {
  return h(
    "code",
    [...text].map((character, n) => (character === reference[n] ? character : h("mark", character))),
  );
}

const grouped = (digits) => digits.replace(digits.length === 23 ? /.{6}/g : /.{5}(?=.)/g, "$& ");
export const hex = (digits, reference = digits) => marked(grouped(digits), grouped(reference));

export function identity(id, reference) {
  const country = id.country_name ? [say(id.country_name), ` (${id.country})`] : String(id.country);
  return h(
    "div.identity",
    hex(id.hex_id, reference),
    h("span", h("b", say(id.identity)), " · ", country, id.beacon !== "unstated" && [" · ", say(id.beacon)]),
    h("small", say(id.protocol_name), id.checksum && [" · ", say("checksum"), " ", h("code", id.checksum)]),
    id.note && say(id.note, "small"),
  );
}

export function checks(list) {
  const sorted = [...list].sort((a, b) => (URGENCY[b.status] ?? 0) - (URGENCY[a.status] ?? 0));
  return h(
    "ul.checks",
    sorted.map((check) => h("li", status(check.status), say(check.title, "b"), say(check.detail))),
  );
}

export function rows(pairs) {
  return h(
    "dl.rows",
    pairs.filter(([, value]) => value).map(([label, value]) => [say(label, "dt"), h("dd", value)]),
  );
}

export function table(headings, lines) {
  const head = h(
    "thead",
    h(
      "tr",
      headings.map((heading) => say(heading, "th")),
    ),
  );
  return h(
    "div.scrolls",
    h(
      "table",
      head,
      h(
        "tbody",
        lines.map((cells) =>
          h(
            "tr",
            cells.map((cell) => h("td", cell)),
          ),
        ),
      ),
    ),
  );
}

export const fileLine = (name, remove) => h("li", typed(name), remove && button("Remove", remove, "small"));
