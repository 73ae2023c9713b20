import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const crc32: typeof twin.crc32 = native("redroot_crc32");
export const writeFrame: typeof twin.writeFrame = native("redroot_write_frame");
