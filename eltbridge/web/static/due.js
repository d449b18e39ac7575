// What falls due, from the records and from a dropped list.
import { latestOnly, post, upload } from "./api.js";
import { $, h, valuesOf } from "./dom.js";
import { onFiles } from "./drop.js";
import { fileLine, hex, refusal, status, table } from "./parts.js";
import { say } from "./words.js";

const DUTIES = { registration: "Registration", proof: "Proof of coding", battery: "Battery" };
const form = $("#due-form");
const showFound = latestOnly($("#due-found"), (error) => [listLine(), refusal(error)]);
let list = null;

function forgetList() {
  list = null;
  enterDue();
}

const listLine = () => list && h("ul.files", fileLine(list.name, forgetList));

const line = (duty) => [
  status(duty.status),
  h("code", duty.due),
  h("code", duty.registration),
  duty.hex_id && hex(duty.hex_id),
  say(DUTIES[duty.what]),
  say(duty.basis, "small"),
];

async function found() {
  const { duties, total, notes } = await post("due", { ...valuesOf(form), upload: list?.id });
  if (!total)
    return say(
      "Nothing yet: a due date comes from a real PASS, or from a list. Simulated runs do not count.",
      "p.quiet",
    );
  return [
    listLine(),
    table(["", "Date", "Aircraft", "Assigned ID", "What", "Why"], duties.map(line)),
    total > duties.length && say(`Only the first ${duties.length} are shown.`, "p.quiet"),
    notes.map((note) => say(note, "p.quiet")),
  ];
}

export const enterDue = () => showFound(found);

form.elements.dates.onchange = enterDue;
onFiles($("#due-drop"), async ([file]) => {
  list = { name: file.name, id: await upload(file) };
  enterDue();
});
