// The form for a job, and what its code means.
import { get, guarded, latestOnly, post, upload } from "./api.js";
import { Picker, listPorts } from "./devices.js";
import { $, fill, valuesOf } from "./dom.js";
import { isPicture, onFiles, uploadRecording } from "./drop.js";
import { checks, fileLine, identity, notice, refusal } from "./parts.js";
import { relabel, say } from "./words.js";

const IDENTITY = ["expect", "tail", "address", "address_octal", "operator"];
const PRACTICE_CODE = "B58642B7626B2F1";
const form = $("#job-form");
const pickers = Object.fromEntries(
  ["programmer", "tester", "position_feed", "homer_meter"].map((role) => [role, new Picker(role)]),
);
const showMeaning = latestOnly($("#meaning"), (error) => notice(error.message, "warn"));
const showFile = latestOnly($("#file-holds"), refusal);
let recording = null;
let photos = [];
let usualTechnician = "";

const hasIdentity = () => IDENTITY.some((name) => valuesOf(form)[name]?.trim());

async function meaning() {
  if (!hasIdentity())
    return say("What the code means, and any rule that it breaks, shows here as you type.", "p.quiet");
  const code = await post("preview", valuesOf(form));
  const broken = code.checks.some((check) => check.status === "fail");
  return [
    identity(code),
    broken && notice("This code breaks a rule, so it will not be written.", "fail"),
    form.elements.by.value !== "code" && say("Compare this with the code that the authority assigned.", "p.quiet"),
    checks(code.checks),
  ];
}

function refresh() {
  for (const group of form.querySelectorAll("[data-by]")) {
    group.hidden = group.disabled = !group.dataset.by.split(" ").includes(form.elements.by.value);
  }
  relabel($("#start"), pickers.programmer.device ? "Code and verify the ELT" : "Verify the ELT");
  const forget = (action) => () => {
    action();
    refresh();
  };
  fill(
    $("#attachments"),
    recording && fileLine(recording.name, forget(dropRecording)),
    photos.map((photo) =>
      fileLine(
        photo.name,
        forget(() => (photos = photos.filter((each) => each !== photo))),
      ),
    ),
  );
  showMeaning(meaning);
}

function dropRecording() {
  recording = null;
  showFile(async () => null);
  if (pickers.tester.select.value === "file") pickers.tester.choose("hex");
}

const fileChoice = () => ({ upload: recording.id, file_options: pickers.tester.extra.value });

function hearRecording() {
  fill($("#file-holds"), say("Reading the file…", "p.quiet"));
  showFile(async () => {
    const { messages } = await post("hear", fileChoice());
    const ids = new Map(messages.filter((each) => each.identity).map((each) => [each.identity.hex_id, each.identity]));
    return ids.size
      ? [say("The file holds:", "p.quiet"), [...ids.values()].map((id) => identity(id))]
      : say("No undamaged ID was heard.", "p");
  });
}

async function takeFiles(files) {
  for (const file of files.filter(isPicture)) photos.push({ name: file.name, id: await upload(file) });
  const others = files.filter((file) => !isPicture(file));
  if (others.length) {
    recording = await uploadRecording(others);
    pickers.tester.choose("file");
    pickers.programmer.choose(""); // A file says nothing about a write that comes after it.
    hearRecording();
  }
  refresh();
}

function request() {
  if (!hasIdentity()) throw new Error("Enter the code first.");
  const fromFile = pickers.tester.select.value === "file";
  if (fromFile && !recording) throw new Error("Drop the recording or the export first.");
  const devices = Object.fromEntries(Object.entries(pickers).map(([role, picker]) => [role, picker.device]));
  return {
    ...valuesOf(form),
    ...devices,
    ...(fromFile && fileChoice()),
    photos: photos.map((photo) => photo.id).join(" "),
  };
}

// A device that both writes and hears is usually wanted for both.
function followProgrammer() {
  const { programmer, tester } = pickers;
  if (programmer.driver?.roles.includes("tester") && programmer.driver.name !== "profile")
    tester.choose(programmer.device);
}

export async function findDevices() {
  const found = await get("devices");
  const chosen = { programmer: "guided", tester: "hex", ...found.chosen };
  listPorts(found);
  for (const [role, picker] of Object.entries(pickers)) {
    const device = picker.found ? picker.device : (chosen[role] ?? "");
    picker.offer(found);
    picker.choose(device);
  }
  const technician = form.elements.technician;
  if (technician.value === usualTechnician) technician.value = found.technician;
  usualTechnician = found.technician;
  refresh();
}

// Nothing about one ELT may carry over, unseen, to the printout of the next.
export function clearJob() {
  const kept = [form.elements.technician, ...form.querySelectorAll(".device :is(select, input)")].map((each) => [
    each,
    each.value,
  ]);
  form.reset();
  for (const [control, value] of kept) control.value = value;
  photos = [];
  dropRecording();
  refresh();
}

export function focusCode() {
  $("[data-by]:enabled input", form).focus();
}

export function setUpJob(start) {
  form.oninput = form.onchange = refresh;
  form.onsubmit = guarded((event) => {
    event.preventDefault();
    return start(request());
  });
  pickers.programmer.select.addEventListener("change", followProgrammer);
  pickers.programmer.extra.addEventListener(
    "input",
    () => pickers.programmer.select.value === pickers.tester.select.value && followProgrammer(),
  );
  pickers.tester.extra.addEventListener(
    "change",
    () => recording && pickers.tester.select.value === "file" && hearRecording(),
  );
  $("#practise").onclick = () => {
    for (const role of ["programmer", "tester"]) pickers[role].choose("sim");
    if (!hasIdentity()) [form.elements.by.value, form.elements.expect.value] = ["code", PRACTICE_CODE];
    refresh();
  };
  onFiles($("#job-drop"), takeFiles);
}
