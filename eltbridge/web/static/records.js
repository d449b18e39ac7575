// Search, show and print again.
import { get, latestOnly, post } from "./api.js";
import { $, fill, h, valuesOf } from "./dom.js";
import { button, hex, notice, refusal, status, table, typed } from "./parts.js";
import { focusVerdict, pdfButton, result } from "./result.js";
import { say } from "./words.js";

const HEADINGS = ["Date", "Verdict", "Aircraft", "Assigned ID", "ELT serial number", ""];
const form = $("#records-form");
const showFound = latestOnly($("#records-found"), refusal);

function showOne(shown) {
  $("#records-list").hidden = shown;
  $("#record-shown").hidden = !shown;
}

async function open(id) {
  const back = button("Back to the list", () => {
    showOne(false);
    form.elements.text.focus();
  });
  fill($("#record-shown"), result(await get(`records/${id}`), back));
  showOne(true);
  focusVerdict($("#record-shown"));
}

const line = (run) => [
  h("code", run.day),
  [status(run.verdict), run.origin !== "measured" && [" ", say(run.origin, "small")]],
  h("code", run.aircraft),
  hex(run.expected_id),
  typed(run.elt_serial),
  h(
    "span.actions",
    button("Open", () => open(run.id), "small"),
    pdfButton(run.id, "Print again", "small"),
  ),
];

async function found() {
  const { records, most } = await post("records", valuesOf(form));
  if (!records.length) return say("No record matches.", "p.quiet");
  return [false, true].map((simulated) => {
    const group = records.filter((run) => run.simulated === simulated);
    return (
      group.length > 0 && [
        simulated && notice("SIMULATION - NOT EVIDENCE", "mark"),
        table(HEADINGS, group.map(line)),
        group.length === most && say(`Only the first ${most} are shown.`, "p.quiet"),
      ]
    );
  });
}

export function enterRecords() {
  showOne(false);
  showFound(found);
}

form.oninput = () => showFound(found);
form.onsubmit = (event) => event.preventDefault();
