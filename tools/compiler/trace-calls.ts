import type { Rewriter } from "./context.js";

export const traceRewriters: Record<string, Rewriter> = {};
