import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const microseconds: typeof twin.microseconds = native("redroot_microseconds");
