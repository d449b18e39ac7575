// What falls due, from the records and from a dropped list.
import { latestOnly, post, upload } from "./api.js";
import { $, h, kept, valuesOf } from "./dom.js";
import { onFiles } from "./drop.js";
import { fileLine, fileLink, hex, onlyFirst, refusal, status, table, typed } from "./parts.js";
import { _, say } from "./words.js";

const DUTIES = { registration: _("Registration"), proof: _("Proof of coding"), battery: _("Battery") };
const form = $("#due-form");
const showSummary = latestOnly($("#due-summary"), () => null);
const showFound = latestOnly($("#due-found"), (error) => [listLine(), refusal(error)]);

function setList(list) {
  kept.list = list;
  enterDue();
}

const listLine = () => kept.list && h("ul.files", fileLine(kept.list.name, () => setList(null)));

function line({ state, mark, hex_id, serial, worst, duties }) {
  const dated = (duty) => [say(DUTIES[duty.what]), " ", h("code", duty.due ?? "?")];
  const others = duties.filter((duty) => duty.what !== worst.what).map((duty) => h("p.quiet", h("small", dated(duty))));
  const unit = [hex_id && hex(hex_id), h("p.quiet", h("small", typed(serial)))];
  return [status(state), fileLink(mark), unit, h("div.dates", h("b", dated(worst)), others), say(worst.basis, "small")];
}

function summary({ counts }) {
  const tally = ([state, n]) => h(n ? "li" : "li.none", h("b", `${n}`), status(state));
  return counts.some(([, n]) => n) && counts.map(tally);
}

function found({ counts, lines, notes }) {
  const total = counts.reduce((sum, [, n]) => sum + n, 0);
  const none = _("Nothing yet: a due date comes from a real PASS, or from a list. Simulated runs do not count.");
  if (!total) return say(none, "p.quiet");
  return [
    listLine(),
    table(["", _("Aircraft"), _("ELT"), _("What"), _("Why")], lines.map(line)),
    total > lines.length && onlyFirst(lines.length),
    notes.map((note) => say(note, "p.quiet")),
  ];
}

export function enterDue() {
  const answer = post("due", { ...valuesOf(form), upload: kept.list?.id });
  return Promise.all([showSummary(() => answer.then(summary)), showFound(() => answer.then(found))]);
}

form.elements.dates.onchange = enterDue;
onFiles($("#due-drop"), async ([file]) => setList({ name: file.name, id: await upload(file) }));
