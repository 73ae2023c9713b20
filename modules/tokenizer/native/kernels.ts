import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const encodeMessage: typeof twin.encodeMessage = native("redroot_encode_message");
