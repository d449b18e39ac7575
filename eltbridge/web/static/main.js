// Starts the page: its language, its tabs and the job.
import { enterAircraft } from "./aircraft.js";
import { guarded, post } from "./api.js";
import { enterDecoder } from "./decoder.js";
import { $, fill, kept, restore, valuesOf } from "./dom.js";
import { enterDue } from "./due.js";
import { findDevices, focusCode, setUpJob } from "./job.js";
import { notice } from "./parts.js";
import { enterRecords } from "./records.js";
import { closeResult, follow, start, stopFollowing } from "./run.js";
import { warnOfBackup } from "./safekeeping.js";
import { enterSettings } from "./settings.js";
import { _ } from "./words.js";

const TABS = {
  job: findDevices,
  aircraft: enterAircraft,
  due: enterDue,
  records: enterRecords,
  decoder: enterDecoder,
  settings: enterSettings,
};

const openTab = guarded(async () => {
  const [wanted, ...item] = location.hash.slice(1).split("/");
  const tab = Object.hasOwn(TABS, wanted) ? wanted : "job";
  for (const section of document.querySelectorAll("[data-tab]")) section.hidden = section.dataset.tab !== tab;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  warnOfBackup();
  await TABS[tab](...item.map(decodeURIComponent));
});

// Leads from a remedy to the control that it names.
async function reach(fact) {
  const wanted = `[name="${fact}"], [id="${fact}"] select`;
  const control = $(`[data-tab]:not([hidden]) :is(${wanted})`) ?? $(wanted);
  history.replaceState(null, "", `#${control.closest("[data-tab]").dataset.tab}`);
  const by = control.closest("[data-by]:disabled")?.dataset.by.split(" ")[0];
  if (by) $(`[name=by][value=${by}]`).click();
  if (control.form.id === "job-form") closeResult();
  control.closest("details")?.setAttribute("open", "");
  if (control.closest("[data-tab]").hidden) await openTab();
  control.focus();
}

addEventListener("click", (event) => {
  if (!event.target.dataset?.fact) return;
  event.preventDefault();
  reach(event.target.dataset.fact);
});
for (const button of document.querySelectorAll("header button[lang]"))
  button.onclick = guarded(() => post("language", { language: button.value }).then(() => location.reload()));
$("#quit").onclick = guarded(async () => {
  if (!confirm(_("Quit eltbridge? Every finished job is in the records."))) return;
  await post("quit");
  stopFollowing();
  removeEventListener("hashchange", openTab);
  fill($("header"), $("h1"));
  for (const part of $("main").children) part.hidden = true;
  $("main").append(notice(_("eltbridge has stopped. You may close this window.")));
});
for (const form of [$("#records-form"), $("#due-form"), $("#decoder-form")]) {
  restore(form, kept[form.id]);
  form.addEventListener("input", () => (kept[form.id] = valuesOf(form)));
}
setUpJob(start);
addEventListener("hashchange", openTab);
await openTab();
await follow();
if (!$("#job-form").hidden) focusCode();
