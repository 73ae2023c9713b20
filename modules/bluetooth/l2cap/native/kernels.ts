import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const writeFrame: typeof twin.writeFrame = native("redroot_l2cap_write_frame");
