// The SDK's engine, with preload, behind the simulator's ports and timers. Its arguments are the NAME=VALUE
// pairs of tools/simulator/machine.ts, and it prints what it measured as JSON.
#include "simulator.h"

// The SDK's platform has a function of this name. The loop runs the jobs on every turn regardless.
#define fxQueuePromiseJobs simulator_queue_promise_jobs
#include "loop.c"
#undef fxQueuePromiseJobs

enum { STACK_SLOTS = 4096, PAINT = 0xa5 };

extern void* xsPreparationAndCreation(txCreation** creation);

bool simulator_is_exiting;
static char** arguments;

const char* simulator_option(const char* name) {
  size_t size = strlen(name);
  for (char** argument = arguments; *argument; argument++)
    if (!strncmp(*argument, name, size) && (*argument)[size] == '=') return *argument + size + 1;
  return NULL;
}

void footprint_option(txMachine* the) {
  const char* value = simulator_option(fxToString(the, redroot_arg(the, 0)));
  if (value) fxString(the, mxResult, (txString)value);
}

void fxAbort(txMachine* the, int status) {
  fprintf(stderr, "%s\n", fxAbortString(status));
  if (status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT)
    fprintf(stderr, "%s\n", fxToString(the, &mxException));
  _exit(1);
}

void simulator_keep(txMachine* the, txSlot* root, const txSlot* value) {
  root->kind = value->kind;
  root->value = value->value;
  fxRemember(the, root);
}

void simulator_call(txMachine* the, const txSlot* function, const txSlot* argument) {
  fxBeginHost(the);
  mxTry(the) {
    mxPushUndefined();
    mxPushSlot(function);
    mxCall();
    if (argument) mxPushSlot(argument);
    mxRunCount(argument ? 1 : 0);
    mxPop();
  }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  fxEndHost(the);
}

// Imports the module that an option names, and keeps its exports in `root`.
static void import(txMachine* the, const char* option, txSlot* root) {
  fxBeginHost(the);
  mxTry(the) {
    mxPushStringX((txString)simulator_option(option));
    fxAwaitImport(the, XS_IMPORT_NAMESPACE);
    simulator_keep(the, root, the->stack);
    mxPop();
  }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  fxEndHost(the);
}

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
  arguments = values + 1;
  txPreparation* preparation = xsPreparationAndCreation(NULL);
  txCreation creation = preparation->creation;
  creation.initialHeapCount = atoi(simulator_option("slots"));
  creation.initialChunkSize = atoi(simulator_option("chunkBytes"));
  creation.incrementalHeapCount = creation.incrementalChunkSize = 0;
  creation.stackCount = STACK_SLOTS;
  txMachine* the = fxPrepareMachine(&creation, preparation, "footprint", NULL, NULL);
  memset(the->stackBottom, PAINT, (the->stack - the->stackBottom) * sizeof(txSlot));

  static txSlot boot, app;
  import(the, "boot", &boot);
  call_export(the, &boot, "start");
  if (*simulator_option("main")) import(the, "main", &app);
  footprint_print_heap(the);
  call_export(the, &boot, "exercise");
  simulator_run(the, INT64_MAX);
  footprint_print_heap(the);
  printf("{\"stackSlots\": %d}\n", stack_peak(the));
  return 0;
}
