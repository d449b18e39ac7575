// What falls due, from the records and from a dropped list.
import { latestOnly, post, upload } from "./api.js";
import { $, h, kept, valuesOf } from "./dom.js";
import { onFiles } from "./drop.js";
import { fileLine, hex, onlyFirst, refusal, status, table } from "./parts.js";
import { _, say } from "./words.js";

const DUTIES = { registration: _("Registration"), proof: _("Proof of coding"), battery: _("Battery") };
const form = $("#due-form");
const showFound = latestOnly($("#due-found"), (error) => [listLine(), refusal(error)]);

function setList(list) {
  kept.list = list;
  enterDue();
}

const listLine = () => kept.list && h("ul.files", fileLine(kept.list.name, () => setList(null)));

const line = (duty) => [
  status(duty.status),
  h("code", duty.due),
  h("code", duty.registration),
  duty.hex_id && hex(duty.hex_id),
  say(DUTIES[duty.what]),
  say(duty.basis, "small"),
];

async function found() {
  const { duties, total, notes } = await post("due", { ...valuesOf(form), upload: kept.list?.id });
  const none = _("Nothing yet: a due date comes from a real PASS, or from a list. Simulated runs do not count.");
  if (!total) return say(none, "p.quiet");
  return [
    listLine(),
    table(["", _("Date"), _("Aircraft"), _("Assigned ID"), _("What"), _("Why")], duties.map(line)),
    total > duties.length && onlyFirst(duties.length),
    notes.map((note) => say(note, "p.quiet")),
  ];
}

export const enterDue = () => showFound(found);

form.elements.dates.onchange = enterDue;
onFiles($("#due-drop"), async ([file]) => setList({ name: file.name, id: await upload(file) }));
