// The files dropped on the job's form: a recording or export as the tester, and photographs.
import { latestOnly, post, upload } from "./api.js";
import { $, fill } from "./dom.js";
import { isPicture, uploadRecording } from "./drop.js";
import { fileLine, identity, refusal } from "./parts.js";
import { _, say } from "./words.js";

const showContents = latestOnly($("#file-holds"), refusal);

export class Attachments {
  // `recording.displaced` holds the devices to go back to when it is removed.
  files = { recording: null, photos: [] };

  constructor({ programmer, tester }, changed) {
    Object.assign(this, { programmer, tester, changed });
    tester.extra.addEventListener("change", () => this.inUse && this.files.recording && this.hear());
  }

  get inUse() {
    return this.tester.select.value === "file";
  }

  get source() {
    if (!this.files.recording) throw new Error(_("Drop the recording or the export first."));
    return { upload: this.files.recording.id, file_options: this.tester.extra.value };
  }

  get request() {
    return { ...(this.inUse && this.source), photos: this.files.photos.map((photo) => photo.id).join(" ") };
  }

  async take(dropped) {
    for (const file of dropped.filter(isPicture)) this.files.photos.push({ name: file.name, id: await upload(file) });
    const others = dropped.filter((file) => !isPicture(file));
    if (others.length) {
      const displaced = this.files.recording?.displaced ?? [this.programmer.device, this.tester.device];
      this.files.recording = { ...(await uploadRecording(others)), displaced };
      this.tester.choose("file");
      this.programmer.choose(""); // A file says nothing about a write that comes after it.
    }
    this.set(this.files);
  }

  set(files) {
    const displaced = this.files.recording?.displaced;
    if (displaced && !files.recording && this.inUse) {
      this.programmer.choose(displaced[0]);
      this.tester.choose(displaced[1]);
    }
    this.files = files;
    const { recording, photos } = files;
    const without = (photo) => () => this.set({ recording, photos: photos.filter((each) => each !== photo) });
    const lines = photos.map((photo) => fileLine(photo.name, without(photo)));
    fill($("#attachments"), recording && fileLine(recording.name, () => this.set({ recording: null, photos })), lines);
    if (recording) this.hear();
    else showContents(async () => null);
    this.changed();
  }

  hear() {
    fill($("#file-holds"), say(_("Reading the file…"), "p.quiet"));
    showContents(async () => {
      const heard = (await post("hear", this.source)).messages.map((each) => each.identity).filter(Boolean);
      const distinct = [...new Map(heard.map((id) => [id.hex_id, id])).values()];
      if (!distinct.length) return say(_("No undamaged ID was heard."), "p");
      return [say(_("The file holds:"), "p.quiet"), distinct.map((id) => identity(id))];
    });
  }
}
