// The simulator's process: it makes a machine, runs one module, and says how that ended.
#include <dlfcn.h>

#include "simulator.h"

enum { EXIT_FAULT = 1, EXIT_USAGE = 2, MAX_EXIT_CALLBACKS = 8, MAX_FRAMES = 12, LOADING_SLOTS = 32768, LOADING_BYTES = 16 << 20 };

bool simulator_is_exiting;

static jmp_buf after_app;
static int exit_code;
static txSlot exit_callbacks[MAX_EXIT_CALLBACKS];
static int exit_callback_count;

static double number_option(const char* name, double otherwise) {
  const char* value = simulator_option(name);
  return value ? atof(value) : otherwise;
}

static void print_frames(txMachine* the) {
  int count = 0;
  for (txSlot* frame = the->frame; frame && count < MAX_FRAMES; frame = frame->next) {
    txSlot* environment = mxFrameToEnvironment(frame);
    if (environment->ID == XS_NO_ID) continue;
    char name[128] = "";
    fxBufferFrameName(the, name, sizeof name, frame, "");
    fprintf(stderr, " at %s (%s:%d)\n", name, fxGetKeyName(the, environment->ID), environment->value.environment.line);
    count++;
  }
}

static void print_exception(txMachine* the) {
  mxPush(mxException);
  mxTry(the) {
    txSlot* error = the->stack;
    if (error->kind == XS_REFERENCE_KIND && error->value.reference->next &&
        error->value.reference->next->kind == XS_ERROR_KIND)
      mxGetID(mxID(_stack));
    fprintf(stderr, "Uncaught %s\n", fxToString(the, the->stack));
  }
  mxCatch(the) { fprintf(stderr, "Uncaught exception that cannot be printed\n"); }
}

// A failure can leave the heap half changed, so from here on it only grows and is never collected.
static void lift_heap_limit(txMachine* the) {
  the->minimumHeapCount = 1024;
  the->minimumChunksSize = 65536;
  fxEnableGarbageCollection(the, 0);
}

void fxAbort(txMachine* the, int status) {
  static bool has_failed;
  // A `debugger` statement, with no debugger.
  if (status == XS_DEBUGGER_EXIT) return;
  if (has_failed) _exit(EXIT_FAULT);
  has_failed = true;
  exit_code = EXIT_FAULT;
  lift_heap_limit(the);
  if (status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT) print_exception(the);
  else {
    if (status == XS_NOT_ENOUGH_MEMORY_EXIT)
      fprintf(stderr, "memory full: no room for %s\n", the->freeHeap ? "a chunk (a string, array or buffer)" : "a slot (an object or property)");
    else if (status == XS_STACK_OVERFLOW_EXIT) fprintf(stderr, "stack overflow\n");
    else if (status == XS_TOO_MUCH_COMPUTATION_EXIT) fprintf(stderr, "the app never returned to the event loop\n");
    else fprintf(stderr, "XS stopped with status %d\n", status);
    print_frames(the);
  }
  longjmp(after_app, 1);
}

// xsc turns `native("name")` into a C function at build time. This engine looks it up when it runs.
static void find_native(txMachine* the) {
  const char* name = fxToString(the, redroot_arg(the, 0));
  txCallback callback = strncmp(name, "redroot_", 8) ? NULL : (txCallback)dlsym(RTLD_DEFAULT, name);
  if (!callback) mxReferenceError("the simulator has no native function %s", name);
  fxNewHostFunction(the, callback, 0, XS_NO_ID, XS_NO_ID);
  mxPullSlot(mxResult);
}

static void print_trace(txMachine* the) {
  for (int index = 0; index < mxArgc; index++) fputs(fxToString(the, mxArgv(index)), stdout);
  fflush(stdout);
}

static void define_global(txMachine* the, const char* name, txCallback callback) {
  fxNewHostFunction(the, callback, 1, XS_NO_ID, XS_NO_ID);
  mxPush(mxGlobal);
  mxSetID(fxID(the, (txString)name));
  mxPop();
}

void redroot_sim_on_exit(txMachine* the) {
  if (exit_callback_count == MAX_EXIT_CALLBACKS) mxRangeError("too many exit callbacks");
  simulator_keep(the, &exit_callbacks[exit_callback_count++], redroot_arg(the, 0));
}

void redroot_sim_exit(txMachine* the) {
  exit_code = redroot_int_arg(the, 0);
  longjmp(after_app, 1);
}

// XS finds a global by walking a list. With preload the built-ins are not on it, but on the global's
// prototype, so moving them there makes an app's own globals as quick to find as on a device.
static void move_built_ins(txMachine* the) {
  txSlot* global = mxGlobal.value.reference;
  txSlot* built_ins = fxNewInstance(the);
  built_ins->value.instance.prototype = global->value.instance.prototype;
  built_ins->next = global->next->next;
  global->value.instance.prototype = built_ins;
  global->next->next = NULL;
  mxPop();
}

static void import_main(txMachine* the, const char* name) {
  fxBeginHost(the);
  mxTry(the) {
    define_global(the, "native", find_native);
    define_global(the, "trace", print_trace);
    move_built_ins(the);
    mxPushStringC((txString)name);
    // A module that throws rejects this promise, which the event loop then finds unhandled.
    fxRunImport(the, mxModuleInstanceInternal(mxProgram.value.reference)->value.module.realm, XS_NO_ID);
    mxPop();
  }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  fxEndHost(the);
}

int main(int count, char** values) {
  (void)count;
  simulator_set_options(values + 1);
  if (!simulator_option("image") || !simulator_option("main")) {
    fprintf(stderr, "This is the engine behind `redroot sim`; run that instead.\n");
    return EXIT_USAGE;
  }
  // Room to load code in. redroot_sim_fix_heap then leaves the app only what the chip would.
  txCreation creation = {
      .initialChunkSize = LOADING_BYTES + (txSize)number_option("chunkBytes", 0), .incrementalChunkSize = LOADING_BYTES,
      .initialHeapCount = LOADING_SLOTS + (txSize)number_option("slots", 0), .incrementalHeapCount = LOADING_SLOTS,
      .stackCount = (txSize)number_option("stack", 16384),
      .initialKeyCount = 4096,      .incrementalKeyCount = 1024,
      .nameModulo = 1993,           .symbolModulo = 127,
      .parserBufferSize = 1 << 20,  .parserTableModulo = 1993,
  };
  simulator_allow_interrupt();
  fxInitializeSharedCluster();
  static txMachine* the;
  static txSlot* empty_stack;
  the = fxCreateMachine(&creation, "redroot", NULL, XS_NO_ID);
  empty_stack = the->stack;

  if (!setjmp(after_app)) {
    import_main(the, simulator_option("main"));
    simulator_run(the, simulator_option("duration") ? redroot_now() + (int64_t)number_option("duration", 0) : INT64_MAX);
  }
  // The app may have been cut off anywhere; what it left on the stack is abandoned.
  the->stack = empty_stack;
  the->frame = the->scope = NULL;
  the->code = NULL;
  the->firstJump = NULL;
  lift_heap_limit(the);
  simulator_is_exiting = true;
  // Each is taken off first, so that one that fails is not run again.
  while (exit_callback_count) simulator_call(the, &exit_callbacks[--exit_callback_count], NULL);
  fflush(stdout);
  _exit(exit_code);
}
