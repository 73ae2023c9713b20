// Follows the `redroot sim --view` or `redroot console --view` that served the page.
import { LIVE_LIMIT } from "../../backlog.js";
import { EVENTS_PATH, LEVELS_PATH, type LevelList, type LiveMessage } from "../../protocol.js";
import type { App } from "../app.js";
import { Store } from "../model/store.js";

async function setLevels(levels: LevelList): Promise<string> {
  const response = await fetch(LEVELS_PATH, { method: "POST", body: JSON.stringify(levels) });
  return (await response.text()).trim();
}

export function followCommand(app: App, title: string): void {
  app.open(title, new Store(LIVE_LIMIT));
  app.setLink("live");
  const source = new EventSource(EVENTS_PATH);
  const end = (link: "ended" | "lost"): void => {
    // Left to connect again by itself, it would be sent everything twice.
    source.close();
    app.setLink(link);
  };
  source.onerror = () => end("lost");
  source.onmessage = ({ data }) => {
    const { events = [], levels, hasEnded } = JSON.parse(data) as LiveMessage;
    for (const event of events) app.add(event);
    if (levels) {
      app.device = { levels, setLevels };
      app.redraw();
    }
    if (hasEnded) end("ended");
  };
}
