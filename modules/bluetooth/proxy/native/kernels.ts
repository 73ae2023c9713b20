import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const rfcommFcs: typeof twin.rfcommFcs = native("redroot_rfcomm_fcs");
