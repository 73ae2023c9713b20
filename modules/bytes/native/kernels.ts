import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const copyBytes: typeof twin.copyBytes = native("redroot_copy_bytes");
export const encodeBase64: typeof twin.encodeBase64 = native("redroot_encode_base64");
