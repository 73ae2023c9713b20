import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const write: typeof twin.write = native("redroot_log_write");
export const writeAny: typeof twin.writeAny = native("redroot_log_write_any");
export const printLine: typeof twin.printLine = native("redroot_log_print_line");
