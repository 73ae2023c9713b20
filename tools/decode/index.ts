export type { ChromeEvent } from "./chrome-trace.js";
export { ConsoleDecoder, type ConsoleDecoderOptions } from "./console-decoder.js";
export type { ConsoleRecord } from "./console-records.js";
export { Detokenizer, type LogMessage } from "./detokenizer.js";
export { escapeControls } from "./escape.js";
export type { DetokenizerOptions } from "./expander.js";
export { type TraceInputOptions, convertTrace } from "./trace-input.js";
