// What the counted programs need of the Xtensa machine, on either engine: a counter, a clock and a wire.
#include "esp_timer.h"
#include "machine.h"
#include "simulator.h"

enum { WIRE_SIZE = 1 << 18, START_MICROSECONDS = 10000000, MICROSECONDS_PER_READING = 10 };

static uint8_t wire[WIRE_SIZE];
static int32_t wire_size;
static int64_t now = START_MICROSECONDS;

// A time's digits and a delta's bytes cost instructions, so the clock must not depend on the code's speed.
int64_t esp_timer_get_time(void) { return now += MICROSECONDS_PER_READING; }

void redroot_bench_nothing(txMachine* the) { (void)the; }

// (milliseconds): what the event loop does while the app waits that long, without the waiting.
void redroot_bench_idle(txMachine* the) {
  int64_t end = now + redroot_int_arg(the, 0) * 1000;
  for (;;) {
    while (mxPendingJobs.value.reference->next) fxRunPromiseJobs(the);
    int64_t due = simulator_next_timer();
    if (due > end) break;
    if (due > now) now = due;
    simulator_fire_next_timer(the);
  }
  if (end > now) now = end;
}

// (bytes, start, end): copies them, as a UART's driver does, and returns the count.
void redroot_bench_write(txMachine* the) {
  RedrootBytes bytes = redroot_range_arg(the, 0);
  if (bytes.length > WIRE_SIZE - wire_size) mxRangeError("the benchmark's wire is full");
  memcpy(wire + wire_size, bytes.data, bytes.length);
  wire_size += bytes.length;
  redroot_return_int(the, bytes.length);
}

static void call_loop(txMachine* the) {
  mxPushUndefined();
  mxPushSlot(mxArgv(0));
  mxCall();
  mxPushSlot(mxArgv(1));
  mxRunCount(1);
  mxPop();
}

// (loop, steps): prints what `loop(steps)` took. Where a collection falls is chance, so there is none.
void redroot_bench_count(txMachine* the) {
  fxCollectGarbage(the);
  fxEnableGarbageCollection(the, 0);
  int slots = the->currentHeapCount, chunk_bytes = the->currentChunksSize, sent = wire_size;
  txSize slot_room = the->maximumHeapCount, chunk_room = the->maximumChunksSize;
  uint32_t start = machine_ticks();
  call_loop(the);
  uint32_t ticks = machine_ticks() - start;
  fxEnableGarbageCollection(the, 1);
  if (the->maximumHeapCount != slot_room || the->maximumChunksSize != chunk_room)
    mxRangeError("the heap grew during the count, and that is no part of a step");
  printf("{\"ticks\": %u, \"slots\": %d, \"chunkBytes\": %d, \"wireBytes\": %d}\n", (unsigned)ticks,
         the->currentHeapCount - slots, the->currentChunksSize - chunk_bytes, wire_size - sent);
  mxResult->kind = XS_NUMBER_KIND;
  mxResult->value.number = ticks;
}

// (loop, steps, period): prints each address at which `loop(steps)` was found, and how often.
void redroot_bench_profile(txMachine* the) {
  size_t count = (machine_code_end - machine_code_start) / 2 + 1;
  uint32_t* samples = calloc(count, sizeof *samples);
  if (!samples) fxAbort(the, XS_NOT_ENOUGH_MEMORY_EXIT);
  fxEnableGarbageCollection(the, 0);
  machine_start_sampling(samples, redroot_int_arg(the, 2));
  call_loop(the);
  machine_stop_sampling();
  fxEnableGarbageCollection(the, 1);
  for (size_t at = 0; at < count; at++)
    if (samples[at])
      printf("{\"address\": %u, \"samples\": %u}\n", (unsigned)(uintptr_t)(machine_code_start + 2 * at), (unsigned)samples[at]);
  free(samples);
}

// (): prints all that was written, and ends the process.
void redroot_bench_finish(txMachine* the) {
  (void)the;
  printf("{\"wire\": \"");
  for (int32_t at = 0; at < wire_size; at++) printf("%02x", wire[at]);
  puts("\"}");
  _exit(0);
}
