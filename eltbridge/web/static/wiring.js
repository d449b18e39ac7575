// The warning that stands before the first use of a radio.
import { get, post } from "./api.js";
import { $ } from "./dom.js";

const RADIO = /^(rtlsdr|rtl_tcp|audio|sarsatjrx|rp2040|mtrx|tinysa)([:,]|$)/;
const dialog = $("#wiring");

async function showWiring() {
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => (dialog.onclose = closed));
  if (dialog.returnValue) await post("wiring");
  return Boolean(dialog.returnValue);
}

export async function wiringUnderstood({ tester, homer_meter }) {
  if (![tester, homer_meter].some((device) => RADIO.test(device))) return true;
  return Boolean((await get("devices")).chosen.wiring) || showWiring();
}

for (const button of dialog.querySelectorAll("button")) button.onclick = () => dialog.close(button.value);
$("#show-wiring").onclick = showWiring;
