// Starts the page: its language, its tabs and the job.
import { get, guarded, post } from "./api.js";
import { enterDecoder } from "./decoder.js";
import { $ } from "./dom.js";
import { enterDue } from "./due.js";
import { findDevices, focusCode, setUpJob } from "./job.js";
import { enterRecords } from "./records.js";
import { follow, start } from "./run.js";
import { enterSettings } from "./settings.js";
import { language, learn, setLanguage } from "./words.js";

const TABS = { job: findDevices, records: enterRecords, due: enterDue, decoder: enterDecoder, settings: enterSettings };

const openTab = guarded(async () => {
  const [wanted, item] = location.hash.slice(1).split("/");
  const tab = Object.hasOwn(TABS, wanted) ? wanted : "job";
  for (const section of document.querySelectorAll("[data-tab]")) section.hidden = section.dataset.tab !== tab;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${tab}` ? "page" : null;
  await TABS[tab](item);
});

function speak(code) {
  setLanguage(code);
  Object.assign(
    $("#language"),
    code === "he" ? { textContent: "English", lang: "en" } : { textContent: "עברית", lang: "he" },
  );
}

learn(await get("hebrew"), await get("../static/hebrew-page.json"), await get("../static/hebrew-results.json"));
speak(document.documentElement.dataset.language || (navigator.language.startsWith("he") ? "he" : "en"));
$("#language").onclick = guarded(() => {
  speak(language() === "he" ? "en" : "he");
  return post("language", { language: language() });
});
setUpJob(start);
addEventListener("hashchange", openTab);
await openTab();
await follow();
if (!$("#job-form").hidden) focusCode();
