import { escapeControls } from "../../decode/escape.js";
import type { App, View } from "./app.js";
import { byId, onKeys, setText } from "./dom.js";
import { count, duration } from "./format.js";
import type { Store } from "./model/store.js";

const LINKS = { none: "", live: "Live", ended: "Ended", lost: "Disconnected" };
const EVENTS_PER_PART = 10_000;
/** The browser has long since started the download by then. */
const DOWNLOAD_MS = 60_000;

/** Everything that the page holds, whatever the filters, as Chrome trace JSON. */
function download({ all: { items } }: Store, name: string): void {
  // In parts, since a string has a limit that a large capture would pass.
  const parts: Blob[] = [];
  for (let at = 0; at < items.length; at += EVENTS_PER_PART) {
    const lines = items.slice(at, at + EVENTS_PER_PART).map(({ event }) => JSON.stringify(event));
    parts.push(new Blob([at ? ",\n" : "", lines.join(",\n")]));
  }
  const href = URL.createObjectURL(new Blob(["[\n", ...parts, "\n]\n"], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** The top bar, the message under it, and the choice between the empty page and a capture. */
export class Header implements View {
  readonly #app: App;

  constructor(app: App) {
    this.#app = app;
    const follow = (): void => void (app.link === "live" && app.setFollowing(!app.isFollowing));
    const pause = (): void => app.setPaused(app.link === "live" && !app.isPaused);
    byId("follow").onclick = follow;
    byId("pause").onclick = pause;
    byId("export").onclick = () => download(app.store, "redroot-trace.json");
    byId("dismiss").onclick = () => app.say(undefined);
    onKeys(document.body, { f: follow, p: pause, "?": () => byId("help").togglePopover() });
    for (const id of ["grid", "lanes"]) onKeys(byId(id), { Escape: () => app.select(undefined) });
  }

  draw(): void {
    const { store, link, message, isPaused, isFollowing, waitingCount } = this.#app;
    const title = escapeControls(this.#app.title);
    document.title = title ? `${title} · Redroot` : "Redroot";
    setText(byId("title"), title);
    setText(byId("link"), isPaused ? `Paused, ${count(waitingCount)} waiting` : LINKS[link]);
    byId("link").className = isPaused ? "paused" : link;
    const length = store.end > store.start ? duration(store.end - store.start) : "";
    setText(
      byId("extent"),
      store.dropped ? `the last ${length}; ${count(store.dropped)} older records were let go` : length,
    );

    byId("follow").hidden = link !== "live";
    byId("follow").ariaPressed = String(isFollowing);
    byId("pause").hidden = link !== "live" && !isPaused;
    byId("pause").ariaPressed = String(isPaused);
    byId("export").hidden = !store.all.length;
    byId("main").hidden = !title;
    byId("empty").hidden = !!title;
    byId("message").hidden = !message;
    byId("message").classList.toggle("error", !!message?.isError);
    setText(byId("message-text"), escapeControls(message?.text ?? ""));
  }
}
