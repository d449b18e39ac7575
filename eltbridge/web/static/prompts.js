// What the procedure says and asks.
import { $, fill, h, withAttributes } from "./dom.js";
import { button, rows } from "./parts.js";
import { say } from "./words.js";

function value(text) {
  const [, code, meaning] = /^([0-9A-F]{5,6}(?: [0-9A-F]+)+) {2}(.*)$/.exec(text) ?? [];
  if (code) return [h("code", code), say(meaning, "div")];
  return /^[0-9A-FX, -]+$/.test(text) ? h("code", text) : say(text);
}

export const words = (prompt) => [
  say(prompt.text, "p"),
  prompt.rows.length > 0 && rows(prompt.rows.map(([label, text]) => [label, value(text)])),
];

function entry(answer, question) {
  const box = withAttributes(h("textarea"), { dir: "ltr", rows: 3, spellcheck: "false" });
  // What was typed outlives a reload, and a refusal, so that one digit can be mended.
  const [askedBy, typed] = JSON.parse(sessionStorage.entry ?? "[]");
  box.value = askedBy === question.id || question.topic === "enter_hex_again" ? (typed ?? "") : "";
  box.oninput = () => (sessionStorage.entry = JSON.stringify([question.id, box.value]));
  box.oninput();
  const send = button("Check it", () => box.value.trim() && answer(box.value), "primary");
  box.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    send.click();
  };
  return [
    h("label.field", say("What the tester shows"), box),
    h(
      "p.actions",
      send,
      button("It shows nothing", () => answer("")),
    ),
  ];
}

const CONTROLS = {
  wait: (answer) =>
    h(
      "p.actions",
      button("Done, go on", () => answer(true), "primary"),
    ),
  confirm: (answer) =>
    h(
      "p.actions",
      button("Write it", () => answer(true), "primary"),
      button("Do not write", () => answer(false)),
    ),
  attest: (answer, question) =>
    h(
      "p.actions",
      button("Yes", () => answer(true)),
      button("No", () => answer(false)),
      button(question.topic === "label" ? "I do not know" : "I did not listen", () => answer(null)),
    ),
  ask: entry,
};

export function showQuestion(question, answer) {
  const box = $("#question");
  box.hidden = !question;
  fill(box, question && [words(question), CONTROLS[question.kind](answer, question)]);
  // The card takes the focus, not its button: an Enter that is still held must not confirm a write.
  if (question) ($("textarea", box) ?? box).focus();
}

export function showAlarm(alarm, acknowledge) {
  const dialog = $("#alarm");
  dialog.onclose = null;
  dialog.close();
  if (!alarm) return;
  const source = /This one .*/.exec(alarm.text)?.[0];
  const simulated = source?.includes("simulated");
  // Another beacon's alert may be a real distress, which must never be reported as false.
  const advice = alarm.text.replace(/^.*?not a self-test\. /, "").replace(source ?? "", "").trim();
  const ours = advice.startsWith("It is from the ELT under test");
  const title = say(simulated ? "SIMULATION of a live distress burst" : "LIVE DISTRESS BURST");
  fill(
    dialog,
    withAttributes(h("h2", "⚠", title), { id: "alarm-title", tabindex: -1, autofocus: "" }),
    say(source ?? "This is a real alert, not a self-test.", "p"),
    simulated && say("Call nobody. With a real beacon, you would be told:", "p"),
    ours
      ? h(
          "ol",
          say("Switch the ELT off now.", "li"),
          say("Call the rescue centre, report a false alert and give this ID:", "li"),
        )
      : say(advice, "p"),
    h("code", alarm.rows[0][1]),
    button(simulated ? "Close" : ours ? "The ELT is off and I have called" : "I have dealt with it", acknowledge),
  );
  dialog.showModal();
  dialog.onclose = () => dialog.open || dialog.showModal(); // Escape must not wave it away.
}
