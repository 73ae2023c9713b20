import { FLAGS_SHIFT, LEVEL_MASK, LINE_SHIFT, MODULE_SHIFT } from "./metadata.js";

/** How many bits a level takes. */
export const LEVEL_BITS = LINE_SHIFT;
export const LEVEL_BITMASK = LEVEL_MASK;
/** How many bits of a call's flags its record keeps. */
export const FLAG_BITS = MODULE_SHIFT - FLAGS_SHIFT;
