import { createInterface } from "node:readline";
import { Detokenizer, escapeControls } from "../../decode/index.js";
import type { Attachment } from "../session.js";

export const attachment: Attachment = {
  attach(session) {
    const detokenizer = new Detokenizer(session.tokens);
    session.offerPort("console", (stream) => {
      stream.on("data", (bytes) => session.record("console.bin", bytes));
      createInterface({ input: stream }).on("line", (line) => {
        const log = line.startsWith("$")
          ? detokenizer.decodeLog(Buffer.from(line.slice(1), "base64"))
          : undefined;
        console.log(escapeControls(log ? `${log.module} ${log.message}` : line));
      });
    });
  },
};
