// Pickers that turn a driver and a port into a device string.
import { $, fill, h } from "./dom.js";
import { relabel, say } from "./words.js";

// In the order offered. A driver that is not here is shown by its own summary.
const NAMES = {
  guided: "The maker's software, with the values shown here",
  hex: "A commercial tester: I type what it shows",
  straps: "Address straps or switches, set by hand",
  rtlsdr: "RTL-SDR stick",
  audio: "FM receiver into the sound card",
  sarsatjrx: "SarsatJRX receiver",
  rp2040: "RP2040 receiver",
  mtrx: "MT-RX or 406-SD-1 receiver",
  rtl_tcp: "RTL-SDR over the network",
  link: "Bench Link adapter, serial",
  "link-usb": "Bench Link adapter, USB",
  profile: "A device described by a profile",
  numato: "Numato relay module (experimental)",
  ear: "By ear",
  tinysa: "tinySA",
  nmea: "NMEA 0183",
  aviation: "Aviation format",
  file: "A dropped file",
  sim: "Simulator, for practice",
};
const NONE = { programmer: "None: only verify the burst", position_feed: "None", homer_meter: "None" };

const option = (value, words) => Object.assign(say(words, "option"), { value });
const rank = (driver) => Object.keys(NAMES).indexOf(driver.name) >>> 0;

export class Picker {
  constructor(role) {
    this.role = role;
    this.select = $(`#${role} select`);
    this.extra = $(`#${role} input`);
    this.select.addEventListener("change", () => this.choose(this.select.value));
  }

  offer(found) {
    this.found = found;
    const drivers = found.drivers
      .filter((driver) => driver.roles.includes(this.role))
      .sort((a, b) => rank(a) - rank(b));
    const plugged = [...found.ports, ...found.usb].flatMap((each) => each.may_be);
    const label = ({ name, summary }) => `${NAMES[name] ?? summary}${plugged.includes(name) ? " (found)" : ""}`;
    const none = NONE[this.role] && option("", NONE[this.role]);
    fill(
      this.select,
      none,
      drivers.map((driver) => option(driver.name, label(driver))),
    );
  }

  get driver() {
    return this.found.drivers.find((driver) => driver.name === this.select.value);
  }

  get needsTarget() {
    return this.driver?.example.includes(":") && this.driver.name !== "file";
  }

  // `device` is a whole device string, or a driver's name.
  choose(device) {
    const [, name, rest] = /^([^:,]*)[:,]?(.*)$/.exec(device);
    this.select.value = name;
    if (this.select.selectedIndex < 0) this.select.selectedIndex = 0;
    const port = this.found.ports.find((each) => each.may_be.includes(name))?.port;
    this.extra.value = this.select.value === name ? rest || port || "" : "";
    this.extra.placeholder = this.needsTarget ? this.driver.example.replace(/^[^:]*:/, "") : "";
    this.extra.parentElement.hidden =
      !this.needsTarget && !this.extra.value && !Object.keys(this.driver?.options ?? {}).length;
    relabel(this.extra.previousElementSibling, this.needsTarget ? "Port or address" : "Options, if any");
  }

  get device() {
    const extra = this.extra.value.trim();
    return extra ? `${this.select.value}${/^\w+=/.test(extra) ? "," : ":"}${extra}` : this.select.value;
  }
}

export function listPorts(found) {
  fill(
    $("#ports"),
    found.ports.map(({ port, description }) => Object.assign(h("option", description), { value: port })),
  );
}
