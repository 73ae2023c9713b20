import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const writeData: typeof twin.writeData = native("redroot_trace_write_data");
export const recordEvent: typeof twin.recordEvent = native("redroot_trace_record_event");
