import type { Readable } from "node:stream";
import { escapeControls } from "../decode/index.js";

/** A line that never ends is cut after this many characters, so that it cannot fill the memory. */
const MAX_LINE_LENGTH = 1 << 20;

/** Makes text from the device safe for a terminal, keeping its line breaks. */
export function escapeLines(text: string): string {
  return text
    .split("\n")
    .map((line) => escapeControls(line))
    .join("\n");
}

export function readLines(stream: Readable, onLine: (line: string) => void): void {
  let rest = "";
  stream.setEncoding("utf8").on("data", (text: string) => {
    const lines = (rest + text).split("\n");
    rest = lines.at(-1)!.length > MAX_LINE_LENGTH ? "" : lines.pop()!;
    lines.forEach((line) => onLine(line));
  });
  stream.on("end", () => rest && onLine(rest));
}
