import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const withLength: typeof twin.withLength = native("redroot_with_length");
export const aclHeader: typeof twin.aclHeader = native("redroot_acl_header");
export const completedRow: typeof twin.completedRow = native("redroot_completed_row");
