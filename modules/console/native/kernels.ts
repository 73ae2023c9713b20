import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const encodeLogBatch: typeof twin.encodeLogBatch = native("redroot_encode_log_batch");
