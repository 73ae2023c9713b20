// The SDK's engine, with preload, behind the simulator's ports and timers. Its arguments are the NAME=VALUE
// pairs of tools/simulator/machine.ts, and it prints what it measured as JSON.
#include "preloaded.h"

// The SDK's platform has a function of this name. The loop runs the jobs on every turn regardless.
#define fxQueuePromiseJobs simulator_queue_promise_jobs
#include "loop.c"
#undef fxQueuePromiseJobs

enum { STACK_SLOTS = 4096, PAINT = 0xa5 };

bool simulator_is_exiting;

static void call_export(txMachine* the, txSlot* exports, const char* name) {
  fxBeginHost(the);
  mxPushSlot(exports);
  mxGetID(fxID(the, (txString)name));
  simulator_call(the, the->stack, NULL);
  mxPop();
  fxEndHost(the);
}

// (): collects, and prints what is left.
void footprint_print_heap(txMachine* the) {
  // A slot that a closure copied from flash is born marked, and so outlives one collection.
  fxCollectGarbage(the);
  fxCollectGarbage(the);
  printf("{\"slots\": %d, \"chunkBytes\": %d}\n", the->currentHeapCount, the->currentChunksSize);
}

static int stack_peak(txMachine* the) {
  const uint8_t* byte = (const uint8_t*)the->stackBottom;
  while (*byte == PAINT) byte++;
  return STACK_SLOTS - (int)((byte - (const uint8_t*)the->stackBottom) / sizeof(txSlot));
}

int main(int count, char** values) {
  (void)count;
  simulator_set_options(values + 1);
  txPreparation* preparation = xsPreparationAndCreation(NULL);
  txCreation creation = preparation->creation;
  creation.initialHeapCount = atoi(simulator_option("slots"));
  creation.initialChunkSize = atoi(simulator_option("chunkBytes"));
  creation.incrementalHeapCount = creation.incrementalChunkSize = 0;
  creation.stackCount = STACK_SLOTS;
  txMachine* the = fxPrepareMachine(&creation, preparation, "footprint", NULL, NULL);
  memset(the->stackBottom, PAINT, (the->stack - the->stackBottom) * sizeof(txSlot));

  static txSlot boot, app;
  preloaded_import(the, "boot", &boot);
  call_export(the, &boot, "start");
  if (*simulator_option("main")) preloaded_import(the, "main", &app);
  footprint_print_heap(the);
  call_export(the, &boot, "exercise");
  simulator_run(the, INT64_MAX);
  footprint_print_heap(the);
  printf("{\"stackSlots\": %d}\n", stack_peak(the));
  return 0;
}
