import { CaptureDecoder } from "../../viewer/capture-decoder.js";
import { LiveView, type ViewFlags, addViewOptions } from "../../viewer/live.js";
import type { Attachment } from "../session.js";

export const attachment: Attachment = {
  addOptions: addViewOptions,

  async attach(session) {
    const { view: isWanted, viewPort: port } = session.options as ViewFlags;
    if (!isWanted) return;
    const view = await LiveView.start({ title: "Simulator", port });
    const decoder = new CaptureDecoder(session.tokens, (event) => view.add(event));
    session.onRecord((file, bytes) => decoder.push(file, bytes));
    session.onFinish(() => {
      decoder.end();
      view.end();
    });
  },
};
