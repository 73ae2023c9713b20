// The ways in which a page that is on its own gets something to show.
import type { PageData } from "../protocol.js";
import type { App, View } from "./app.js";
import { byId, setText } from "./dom.js";
import { Files } from "./sources/files.js";
import { HAS_SERIAL, SerialLink } from "./sources/serial.js";

export class Opener implements View {
  readonly #app: App;
  readonly #files: Files;
  readonly #serial: SerialLink;

  constructor(app: App, data: PageData) {
    this.#app = app;
    this.#files = new Files(app);
    this.#serial = new SerialLink(app);
    this.#addDropping();
    const picker = byId<HTMLInputElement>("picker");
    byId("open").hidden = false;
    byId("open").onclick = byId("choose").onclick = () => picker.click();
    picker.onchange = () => {
      this.#open(Array.from(picker.files!));
      picker.value = "";
    };
    byId("no-serial").hidden = HAS_SERIAL;
    byId("serial").hidden = !HAS_SERIAL;
    byId("connect").onclick = byId("toggle-serial").onclick = () => this.#toggleSerial();
    // The empty page would only flash by while a capture is read.
    document.body.classList.add("opening");
    const opened = this.#files.openSaved(data).finally(() => {
      document.body.classList.remove("opening");
    });
    this.#report("open the capture", opened);
  }

  draw(): void {
    byId("toggle-serial").hidden = this.#app.link === "none";
    setText(byId("toggle-serial"), this.#serial.isOpen ? "Disconnect" : "Connect");
  }

  #addDropping(): void {
    const { body } = document;
    document.addEventListener("dragover", (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      body.classList.add("dropping");
    });
    document.addEventListener("dragleave", () => body.classList.remove("dropping"));
    document.addEventListener("drop", (event) => {
      if (!event.dataTransfer?.files.length) return;
      event.preventDefault();
      body.classList.remove("dropping");
      this.#open(Array.from(event.dataTransfer.files));
    });
  }

  #open(files: File[]): void {
    const opened = this.#files.openDropped(files).then(() => this.#serial.setDatabase(this.#files.database));
    this.#report("open that", opened);
  }

  #toggleSerial(): void {
    const baudRate = byId<HTMLInputElement>("baud").valueAsNumber;
    const done = this.#serial.isOpen
      ? this.#serial.close()
      : this.#serial.follow(this.#files.database, baudRate);
    this.#report("use the port", done);
  }

  #report(action: string, done: Promise<void>): void {
    done.catch((error: Error) => this.#app.say(`Cannot ${action}: ${error.message}`, true));
  }
}
