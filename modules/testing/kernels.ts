/** An amount of XS's heap. */
export interface HeapUse {
  readonly slots: number;
  readonly chunkBytes: number;
}

/** Counting needs native/redroot_testing.c, so there is no portable twin. */
export const measureHeap: ((action?: () => void) => HeapUse) | undefined = undefined;
