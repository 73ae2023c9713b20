import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const measureHeap: typeof twin.measureHeap = native("redroot_measure_heap");
