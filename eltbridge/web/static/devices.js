// Pickers that turn a driver and a port into a device string.
import { $, fill, h } from "./dom.js";
import { _ } from "./words.js";

// In the order offered. A driver that is not here is shown by its own summary.
const NAMES = {
  guided: _("The maker's software, with the values shown here"),
  hex: _("A commercial tester: I type what it shows"),
  straps: _("Address straps or switches, set by hand"),
  rtlsdr: _("RTL-SDR stick, plugged in here"),
  audio: _("FM receiver into the sound card"),
  sarsatjrx: _("SarsatJRX receiver"),
  rp2040: _("RP2040 receiver"),
  mtrx: _("MT-RX or 406-SD-1 receiver"),
  rtl_tcp: _("RTL-SDR through rtl_tcp"),
  link: _("Bench Link adapter, serial"),
  "link-usb": _("Bench Link adapter, USB"),
  profile: _("A device described by a profile"),
  numato: _("Numato relay module (experimental)"),
  ear: _("By ear"),
  tinysa: _("tinySA"),
  nmea: _("NMEA 0183"),
  aviation: _("Aviation format"),
  file: _("A dropped file"),
  sim: _("Simulator, for practice"),
};
const NONE = { programmer: _("None: only verify the burst"), position_feed: _("None"), homer_meter: _("None") };

const option = (value, words) => Object.assign(h("option", words), { value });
const rank = (driver) => Object.keys(NAMES).indexOf(driver.name) >>> 0;

export class Picker {
  constructor(role) {
    this.role = role;
    this.select = $(`#${role} select`);
    this.extra = $(`#${role} input`);
    this.select.addEventListener("change", () => this.choose(this.select.value));
    this.more = $(`#${role} button`);
    this.more.onclick = () => {
      [this.more.hidden, this.extra.parentElement.hidden] = [true, false];
      this.extra.focus();
    };
  }

  offer(found) {
    this.found = found;
    const drivers = found.drivers
      .filter((driver) => driver.roles.includes(this.role))
      .sort((a, b) => rank(a) - rank(b));
    const plugged = [...found.ports, ...found.usb].flatMap((each) => each.may_be);
    const label = ({ name, summary }, device = NAMES[name] ?? summary) =>
      plugged.includes(name) ? _("{device} (found)", { device }) : device;
    const offered = drivers.map((driver) => option(driver.name, label(driver)));
    fill(this.select, NONE[this.role] && option("", NONE[this.role]), offered);
  }

  get driver() {
    return this.found.drivers.find((driver) => driver.name === this.select.value);
  }

  get needsTarget() {
    return this.driver?.example.includes(":") && !["file", "rtlsdr"].includes(this.driver.name);
  }

  // `device` is a whole device string, or a driver's name.
  choose(device) {
    const [, name, rest] = /^([^:,]*)[:,]?(.*)$/.exec(device);
    this.select.value = name;
    if (this.select.selectedIndex < 0) this.select.selectedIndex = 0;
    const port = this.found.ports.find((each) => each.may_be.includes(name))?.port;
    this.extra.value = this.select.value === name ? rest || port || "" : "";
    const options = Object.keys(this.driver?.options ?? {}).map((key) => `${key}=`);
    this.extra.placeholder = this.needsTarget ? this.driver.example.replace(/^[^:]*:/, "") : options.join(" ");
    const wanted = this.needsTarget || this.extra.value || name === "file";
    [this.extra.parentElement.hidden, this.more.hidden] = [!wanted, wanted || !options.length];
    fill(this.extra.previousElementSibling, this.needsTarget ? _("Port or address") : _("Options"));
  }

  get device() {
    const extra = this.extra.value.trim();
    return extra ? `${this.select.value}${/^\w+=/.test(extra) ? "," : ":"}${extra}` : this.select.value;
  }
}

export function listPorts(found) {
  const ports = found.ports.map(({ port, description }) => option(port, description));
  fill($("#ports"), ports);
}
