// Decodes any hex, or a dropped file. It judges nothing.
import { latestOnly, post } from "./api.js";
import { $, fill } from "./dom.js";
import { onFiles, uploadRecording } from "./drop.js";
import { decoded } from "./message.js";
import { notice } from "./parts.js";
import { say } from "./words.js";

const form = $("#decoder-form");
const { hex, file_options: options } = form.elements;
const show = latestOnly($("#decoded"), (error) => notice(error.message, "warn"));
let recording = null;

function hear() {
  hex.value = "";
  fill($("#decoded"), say("Reading the file…", "p.quiet"));
  show(async () => {
    const { mark, messages, more } = await post("hear", { upload: recording.id, file_options: options.value });
    return [
      notice(mark, "mark"),
      messages.map(decoded),
      more && say(`Only the first ${messages.length} are shown.`, "p.quiet"),
    ];
  });
}

export const enterDecoder = () => hex.focus();

form.onsubmit = (event) => event.preventDefault();
hex.oninput = () => show(async () => hex.value.trim() && decoded(await post("decode", { hex: hex.value })));
options.onchange = () => recording && hear();
onFiles($("#decoder-drop"), async (files) => {
  recording = await uploadRecording(files);
  hear();
});
