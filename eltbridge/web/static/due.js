// What falls due, from the records and from a dropped list.
import { latestOnly, post, upload } from "./api.js";
import { $, fill, h, kept, valuesOf } from "./dom.js";
import { onFiles } from "./drop.js";
import { button, fileLine, fileLink, hex, onlyFirst, refusal, status, table, typed } from "./parts.js";
import { _, say } from "./words.js";

const DUTIES = { registration: _("Registration"), proof: _("Proof of coding"), battery: _("Battery") };
const COLUMNS = { registration: _("Mark"), hex_id: _("Hex ID"), address: _("Mode S code (hex)") };
const form = $("#due-form");
const showSummary = latestOnly($("#due-summary"), () => null);
const showFound = latestOnly($("#due-found"), (error) => [listLine(), refusal(error)]);

function setList(list) {
  kept.list = list;
  enterDue();
}

const request = () => ({ ...valuesOf(form), upload: kept.list?.id, columns: kept.list?.columns });
const listLine = () =>
  kept.list &&
  h(
    "ul.files",
    fileLine(kept.list.name, () => setList(null)),
  );

function line({ state, mark, hex_id, serial, worst, duties }) {
  const dated = (duty) => [say(DUTIES[duty.what]), " ", h("code", duty.due ?? "?")];
  const others = duties.filter((duty) => duty.what !== worst.what).map((duty) => h("p.quiet", h("small", dated(duty))));
  const unit = [hex_id && hex(hex_id), h("p.quiet", h("small", typed(serial)))];
  return [status(state), fileLink(mark), unit, h("div.dates", h("b", dated(worst)), others), say(worst.basis, "small")];
}

function summary({ counts = [] }) {
  const tally = ([state, n]) => h(n ? "li" : "li.none", h("b", `${n}`), status(state));
  return counts.some(([, n]) => n) && counts.map(tally);
}

function whichColumn({ column, headings }) {
  const answer = (heading) => () => setList({ ...kept.list, columns: { ...kept.list.columns, [column]: heading } });
  const offers = [...headings.map((each) => button(each, answer(each))), button(_("None of them"), answer(""))];
  const question = _("Which column holds this: {what}?", { what: COLUMNS[column] ?? column });
  return [listLine(), h("div.card.question", say(question, "p"), h("p.actions", offers))];
}

function filing() {
  const place = h("p.actions");
  const file = async () => fill(place, say((await post("due/file", request())).said));
  return fill(place, button(_("Add this list to the aircraft's files"), file));
}

function found({ question, counts, lines, notes }) {
  if (question) return whichColumn(question);
  const total = counts.reduce((sum, [, n]) => sum + n, 0);
  const none = _("Nothing yet: a due date comes from a real PASS, or from a list. Simulated runs do not count.");
  if (!total) return say(none, "p.quiet");
  return [
    listLine(),
    kept.list && filing(),
    table(["", _("Aircraft"), _("ELT"), _("What"), _("Why")], lines.map(line)),
    total > lines.length && onlyFirst(lines.length),
    notes.map((note) => say(note, "p.quiet")),
  ];
}

export function enterDue() {
  const answer = post("due", request());
  return Promise.all([showSummary(() => answer.then(summary)), showFound(() => answer.then(found))]);
}

form.elements.dates.onchange = enterDue;
onFiles($("#due-drop"), async ([file]) => setList({ name: file.name, id: await upload(file) }));
