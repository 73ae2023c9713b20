export { Detokenizer, type LogMessage } from "./detokenizer.js";
export { escapeControls } from "./escape.js";
export type { DetokenizerOptions } from "./expander.js";
