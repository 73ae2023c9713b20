import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const rfcommFcs: typeof twin.rfcommFcs = native("redroot_rfcomm_fcs");
export const openedCid: typeof twin.openedCid = native("redroot_opened_cid");
export const remainingAfter: typeof twin.remainingAfter = native("redroot_remaining_after");
