import { CaptureDecoder } from "../../viewer/capture-decoder.js";
import { LiveView, type ViewFlags, addViewOptions } from "../../viewer/live.js";
import type { Attachment } from "../session.js";
import { consoleOf } from "./console.js";

export const attachment: Attachment = {
  addOptions: addViewOptions,

  async attach(session) {
    const { view: isWanted, viewPort: port } = session.options as ViewFlags;
    if (!isWanted) return;
    const client = consoleOf(session);
    const view = await LiveView.start({
      title: "Simulator",
      port,
      setLevels: client?.setLevels.bind(client),
    });
    const decoder = new CaptureDecoder(session.tokens, (event) => view.add(event));
    session.onRecord((file, bytes) => decoder.push(file, bytes));
    session.onFinish(() => {
      decoder.end();
      view.end();
    });
  },
};
