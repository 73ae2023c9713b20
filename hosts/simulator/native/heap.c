#include "simulator.h"

// (slots, chunkBytes): from now on, the heap has exactly that much room beyond what is in use.
void redroot_sim_fix_heap(txMachine* the) {
  static txSlot ballast;
  int32_t slots = redroot_int_arg(the, 0);
  txSlot* last = fxNewInstance(the);
  simulator_keep(the, &ballast, the->stack);
  mxPop();
  fxCollectGarbage(the);

  // Slots cannot be given back, so those beyond the allowance become the properties of a dummy object.
  // The tool makes the heap large enough to begin with.
  if (the->maximumHeapCount - the->currentHeapCount < slots) mxRangeError("the simulator has no room for a heap that large");
  while (the->maximumHeapCount - the->currentHeapCount > slots) last = last->next = fxNewSlot(the);
  the->minimumHeapCount = 0;

#if !mxNoChunks
  int32_t chunk_bytes = redroot_int_arg(the, 1);
  // A block is as long as its limit says.
  txBlock* block = the->firstBlock;
  if (chunk_bytes > block->limit - block->current) mxRangeError("the simulator has no room for a heap that large");
  block->limit = block->current + chunk_bytes;
  for (block = block->nextBlock; block; block = block->nextBlock) block->limit = block->current;
  the->minimumChunksSize = 0;
#endif
}
