// The native twins of ../kernels.ts. `this` is a LogRing, whose memory ../layout.ts describes.
#include <stdio.h>

#include "redroot_clock.h"
#include "redroot_tokenizer.h"

enum { MAX_MODULE_LEVELS = 16, LEVEL_MASK = 7, MODULE_SHIFT = 16, LEAST_LEVEL_MASK = 0xf };
enum { SIZE = 0, KIND = 1, METADATA = 2, TIME = 6, MESSAGE = 14, MAX_MESSAGE_SIZE = 192, KIND_TOKENIZED = 0 };
enum { FIRST_SHORT_ARG = 3, MAX_SHORT_ARGS = 3 };

typedef struct {
  int32_t write;
  int32_t limit;
  int32_t flush_level;
  int32_t has_platform_clock;
  int32_t default_level;
  uint32_t module_count;
  uint32_t module_levels[MAX_MODULE_LEVELS];
} State;

// The ring's memory is its first property. Any JavaScript may move it, so it is found again after each call.
static inline RedrootBytes memory_of(txMachine* the) {
  RedrootBytes memory = redroot_slot_bytes(the, redroot_first_property(the));
  if (memory.length < (int32_t)sizeof(State) || (uintptr_t)memory.data % sizeof(int32_t)) mxTypeError("not a log ring");
  return memory;
}

static inline int32_t least_level(const State* state, uint32_t metadata) {
  for (uint32_t index = 0; index < state->module_count && index < MAX_MODULE_LEVELS; index++)
    if (!((state->module_levels[index] ^ metadata) >> MODULE_SHIFT))
      return state->module_levels[index] & LEAST_LEVEL_MASK;
  return state->default_level;
}

static inline int is_enabled(const State* state, uint32_t metadata) {
  return (int32_t)(metadata & LEVEL_MASK) >= least_level(state, metadata);
}

static txNumber time_of(txMachine* the, const State* state) {
  if (state->has_platform_clock) return (txNumber)redroot_now();
  redroot_call_this(the, "now");
  txNumber time = fxToNumber(the, the->stack);
  mxPop();
  return time;
}

// Whether the next record, however long, stays inside the ring's memory.
static inline int is_sound(const State* state, int32_t length) {
  return state->write >= (int32_t)sizeof(State) && state->write <= length - MESSAGE - MAX_MESSAGE_SIZE;
}

// Completes the next record, whose message is already in place.
static inline void commit(txMachine* the, State* state, uint32_t metadata, txNumber time, int32_t size) {
  uint8_t* record = (uint8_t*)state + state->write;
  record[SIZE] = (uint8_t)size;
  record[KIND] = KIND_TOKENIZED;
  // XS runs only on little-endian processors.
  c_memcpy(record + METADATA, &metadata, sizeof metadata);
  c_memcpy(record + TIME, &time, sizeof time);
  state->write += MESSAGE + size;
  if ((int32_t)(metadata & LEVEL_MASK) >= state->flush_level) {
    redroot_call_this(the, "flush");
    mxPop();
  }
}

static void write_record(txMachine* the, uint32_t metadata, RedrootMessage* message) {
  redroot_prepare_message(the, message);
  txNumber time = time_of(the, (State*)memory_of(the).data);
  RedrootBytes memory = memory_of(the);
  State* state = (State*)memory.data;
  if (state->write >= state->limit) {
    redroot_call_this(the, "makeRoom");
    if (!fxToBoolean(the, the->stack++)) return;
    memory = memory_of(the);
    state = (State*)memory.data;
  }
  if (!is_sound(state, memory.length)) mxRangeError("the log ring is damaged");
  int32_t size = redroot_write_message(the, message, memory.data + state->write + MESSAGE, MAX_MESSAGE_SIZE);
  commit(the, state, metadata, time, size < 0 ? ~size : size);
}

// The fast path, for `%d` arguments that XS holds as integers. It returns 0 if the call is not of that kind.
static inline int write_integers(txMachine* the, RedrootBytes memory, uint32_t metadata, uint32_t token, uint32_t types) {
  State* state = (State*)memory.data;
  // When every type is 0, what is left of `types` is the count.
  if (types > MAX_SHORT_ARGS || (int)types > mxArgc - FIRST_SHORT_ARG) return 0;
  if (!state->has_platform_clock || state->write >= state->limit || !is_sound(state, memory.length)) return 0;
  uint8_t* message = memory.data + state->write + MESSAGE;
  uint8_t* at = message + sizeof token;
  for (uint32_t index = 0; index < types; index++) {
    const txSlot* slot = mxArgv(FIRST_SHORT_ARG + index);
    if (slot->kind != XS_INTEGER_KIND) return 0;
    at = redroot_write_varint(at, (uint32_t)slot->value.integer << 1 ^ (uint32_t)(slot->value.integer >> 31));
  }
  c_memcpy(message, &token, sizeof token);
  commit(the, state, metadata, (txNumber)redroot_now(), (int32_t)(at - message));
  return 1;
}

void redroot_log_write(txMachine* the) {
  uint32_t metadata = redroot_int_arg(the, 0);
  RedrootBytes memory = memory_of(the);
  if (!is_enabled((State*)memory.data, metadata)) return;
  uint32_t token = redroot_int_arg(the, 1), types = redroot_int_arg(the, 2);
  if (!write_integers(the, memory, metadata, token, types))
    write_record(the, metadata, &(RedrootMessage){token, 0, 0, types, FIRST_SHORT_ARG});
}

void redroot_log_write_any(txMachine* the) {
  uint32_t metadata = redroot_int_arg(the, 0);
  RedrootMessage message = {redroot_int_arg(the, 1), redroot_int_arg(the, 2), redroot_int_arg(the, 3),
                            redroot_int_arg(the, 4), 5};
  if (is_enabled((State*)memory_of(the).data, metadata)) write_record(the, metadata, &message);
  // The source fills in a template whether or not it is logged.
  else if (message.numbers & REDROOT_TEMPLATE) redroot_prepare_message(the, &message);
}

// A release build's `trace` prints nothing, so without a debugger the line goes to C's standard output.
void redroot_log_print_line(txMachine* the) {
  txSlot* line = redroot_arg(the, 0);
  if (line->kind != XS_STRING_KIND && line->kind != XS_STRING_X_KIND) mxTypeError("not a string");
#ifdef mxDebug
  if (fxIsConnected(the)) {
    fxReport(the, "%s", line->value.string);
    return;
  }
#endif
  fputs(line->value.string, stdout);
  fflush(stdout);
}
