// A Record on the screen. It shows the verdict that it is given.
import { download } from "./api.js";
import { $, h, withAttributes } from "./dom.js";
import { bits } from "./message.js";
import { SIGNS, button, card, checks, hex, identity, notice, rows, sign, typed } from "./parts.js";
import { plot } from "./plots.js";
import { say } from "./words.js";

const ROLES = {
  programmer: "Programmer",
  tester: "Tester",
  position_feed: "Position feed",
  homer_meter: "Homer meter",
};

export const pdfButton = (id, label, kind) => button(label, () => download(`records/${id}/pdf`), kind);

export function focusVerdict(root) {
  $(".verdict", root).focus({ preventScroll: true });
  scrollTo(0, 0);
}

function verdict(record) {
  const word = h("h2", sign(SIGNS[record.verdict]), say(record.verdict));
  const reason = h("div", say(record.meaning, "p"), say(record.headline, "p"));
  return withAttributes(h(`div.verdict.${record.verdict}`, word, reason), { tabindex: -1, role: "status" });
}

function particulars(record) {
  const { details } = record;
  const text = (value) => value && typed(value);
  return rows([
    ["Record", h("code", record.id)],
    ["Time", h("code", record.finished_at.replace("T", " "))],
    ["Aircraft", text(details.aircraft)],
    ["ELT", text([details.elt_model, details.elt_serial].filter(Boolean).join(", "))],
    ["Technician", text(details.technician)],
    ["Previous ID", record.previous_id && hex(record.previous_id)],
    ["Beacon", record.action === "program" && say(record.beacon_state)],
    ...record.devices.map((device) => [ROLES[device.role] ?? device.role, say(device.description)]),
    ["Photographs", text(record.photos.map((photo) => photo.name).join(", "))],
    ...record.notes.map((note) => ["Note", say(note)]),
  ]);
}

export function result(record, actions, notices = []) {
  const cutShort = record.stop && record.action === "program";
  return [
    record.marks.map((mark) => notice(mark, "mark")),
    verdict(record),
    record.live_burst && notice("A live distress burst was heard", "fail"),
    cutShort && notice(record.beacon_state, "warn"),
    [...record.conditions, ...record.reminders].map((text) => notice(text, "warn")),
    record.checks
      .filter((check) => check.status === "warn" && check.id !== "frame_sync")
      .map((check) => notice(check.detail, "warn")),
    notices,
    h("p.actions", pdfButton(record.id, "Get the printout (PDF)", "primary.large"), actions),
    h(
      "div.columns",
      card("Assigned ID", identity(record.assigned)),
      card("Received ID", record.received ? identity(record.received, record.expected_id) : say("none", "p.quiet")),
    ),
    record.message && card("Burst as received", bits(record.message)),
    record.plots.length > 0 && card("Radio", h("div.plots", record.plots.map(plot))),
    card("Checks", checks(record.checks)),
    card("Details", particulars(record)),
  ];
}
