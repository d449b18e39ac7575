// Search, show and print again.
import { get, latestOnly, post } from "./api.js";
import { $, fill, h, valuesOf } from "./dom.js";
import { button, hex, notice, refusal, status, table, typed } from "./parts.js";
import { focusVerdict, pdfButton, result } from "./result.js";
import { say } from "./words.js";

const HEADINGS = ["Date", "Verdict", "Aircraft", "Assigned ID", "ELT serial number", ""];
const form = $("#records-form");
const showFound = latestOnly($("#records-found"), refusal);

const open = (id) => (location.hash = `#records/${id}`);
const localTime = (utc) => new Date(utc).toLocaleString("sv", { dateStyle: "short", timeStyle: "short" });

const line = (run) => [
  h("code", localTime(run.started_utc)),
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

export async function enterRecords(id) {
  $("#records-list").hidden = Boolean(id);
  fill($("#record-shown"));
  if (!id) return showFound(found);
  const back = button("Back to the list", () => (location.hash = "#records"));
  fill($("#record-shown"), result(await get(`records/${encodeURIComponent(id)}`), back));
  focusVerdict($("#record-shown"));
}

form.oninput = () => showFound(found);
form.onsubmit = (event) => event.preventDefault();
