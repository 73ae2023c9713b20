#include "redroot_bytes.h"

static void set_field(txMachine* the, const char* name, txInteger value) {
  mxPushInteger(value);
  mxPushSlot(mxResult);
  mxSetID(fxID(the, (txString)name));
  mxPop();
}

// With a function, what calling it allocates; without, what is in use. The counters are exact only while
// nothing is collected, so the collector is off during the call.
void redroot_measure_heap(txMachine* the) {
  // A closure that preloaded code makes has slots that are born marked, and so outlive one collection.
  fxCollectGarbage(the);
  fxCollectGarbage(the);
  txInteger slots = the->currentHeapCount;
  txInteger chunk_bytes = the->currentChunksSize;
  if (mxArgc > 0) {
    fxEnableGarbageCollection(the, 0);
    mxTry(the) {
      mxPushUndefined();
      mxPushSlot(mxArgv(0));
      mxCall();
      mxRunCount(0);
      mxPop();
    }
    mxCatch(the) {
      fxEnableGarbageCollection(the, 1);
      fxJump(the);
    }
    slots = the->currentHeapCount - slots;
    chunk_bytes = the->currentChunksSize - chunk_bytes;
    fxEnableGarbageCollection(the, 1);
  }
  fxNewObject(the);
  mxPullSlot(mxResult);
  set_field(the, "slots", slots);
  set_field(the, "chunkBytes", chunk_bytes);
}
