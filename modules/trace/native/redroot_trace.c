// The native twins of ../kernels.ts. `this` is a TraceRing, whose memory ../layout.ts describes.
#include "redroot_bytes.h"
#include "redroot_clock.h"

enum { TYPE_MASK = 0xf, ASYNC_START = 3, ASYNC_END = 5 };
enum { TOKEN_SIZE = 4, COUNTER_SIZE = 4, MAX_HEADER_SIZE = 19, MAX_EVENT_SIZE = 127 };

// XS aligns a buffer only to four bytes, so each time is two words, the low one first.
typedef struct {
  uint32_t last_time[2];
  uint32_t base_time[2];
  uint32_t head;
  uint32_t used;
  uint32_t removed;
  uint32_t dropped;
  uint32_t wake_at;
  uint32_t max_data_size;
  uint32_t label_size;
  uint32_t time_bits;
  uint32_t has_platform_clock;
  uint32_t last_flow_id;
  uint8_t scratch[1 + MAX_EVENT_SIZE];
  uint8_t ring[];
} State;

static inline uint64_t get_time(const uint32_t words[2]) { return words[0] | (uint64_t)words[1] << 32; }

static inline void set_time(uint32_t words[2], uint64_t time) {
  words[0] = (uint32_t)time;
  words[1] = (uint32_t)(time >> 32);
}

// The ring's memory is its first property. Any JavaScript may move it, so it is found again after each call.
static inline State* state_of(txMachine* the, uint32_t* capacity) {
  RedrootBytes memory = redroot_slot_bytes(the, redroot_first_property(the));
  if (memory.length < (int32_t)sizeof(State) || (uintptr_t)memory.data % sizeof(uint32_t))
    mxTypeError("not a trace ring");
  State* state = (State*)memory.data;
  *capacity = memory.length - sizeof(State);
  if (state->used > *capacity || (state->head && state->head >= *capacity) ||
      state->max_data_size > MAX_EVENT_SIZE - MAX_HEADER_SIZE)
    mxRangeError("the trace ring is damaged");
  return state;
}

static int is_number(const txSlot* slot) { return slot->kind == XS_INTEGER_KIND || slot->kind == XS_NUMBER_KIND; }

static int is_bytes(const txSlot* slot) {
  txSlot* array = slot->kind == XS_REFERENCE_KIND ? slot->value.reference->next : NULL;
  return array && array->kind == XS_TYPED_ARRAY_KIND && array->value.typedArray.dispatch->constructorID == _Uint8Array;
}

// Writes the data in argument `index`, and returns its size, or -1 if that is over `room`.
static int32_t write_data(txMachine* the, int index, uint8_t* out, uint32_t room, uint32_t label_size) {
  txSlot* data = redroot_arg(the, index);
  if (is_number(data)) {
    if (room < COUNTER_SIZE) return -1;
    int32_t value = redroot_int_arg(the, index);
    // XS runs only on little-endian processors.
    c_memcpy(out, &value, COUNTER_SIZE);
    return COUNTER_SIZE;
  }
  if (data->kind == XS_STRING_KIND || data->kind == XS_STRING_X_KIND) {
    const uint8_t* text = (const uint8_t*)data->value.string;
    uint32_t size = 0;
    // XS stores U+0000 as C0 80.
    while (size < label_size && size < room && c_read8(text + size) && c_read8(text + size) != 0xc0) size++;
    while (size && c_read8(text + size) >> 6 == 2) size--;
    c_memcpy(out, text, size);
    return size;
  }
  if (!is_bytes(data)) return 0;
  RedrootBytes bytes = redroot_slot_bytes(the, data);
  if ((uint32_t)bytes.length > room) return -1;
  c_memmove(out, bytes.data, bytes.length);
  return bytes.length;
}

void redroot_trace_write_data(txMachine* the) {
  RedrootBytes target = redroot_writable_arg(the, 0);
  int32_t offset = redroot_int_arg(the, 1), room = redroot_int_arg(the, 2), label_size = redroot_int_arg(the, 3);
  if (offset < 0 || room < 0 || label_size < 0 || (int64_t)offset + room > target.length)
    mxRangeError("range is outside the bytes");
  redroot_return_int(the, write_data(the, 4, target.data + offset, room, label_size));
}

static inline uint32_t wrap(uint32_t offset, uint32_t capacity) { return offset < capacity ? offset : offset - capacity; }

static inline void remove_oldest(txMachine* the, State* state, uint32_t capacity) {
  uint32_t size = 1 + state->ring[state->head];
  if (size > state->used) mxRangeError("the trace ring is damaged");
  uint64_t delta = 0;
  for (uint32_t at = 1 + TOKEN_SIZE, shift = 0; at < size && shift < 64; at++, shift += 7) {
    uint8_t byte = state->ring[wrap(state->head + at, capacity)];
    delta |= (uint64_t)(byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  set_time(state->base_time, get_time(state->base_time) + delta);
  state->head = wrap(state->head + size, capacity);
  state->used -= size;
  state->removed++;
}

static inline uint64_t delta_of(const State* state, uint64_t now) {
  uint64_t last = get_time(state->last_time);
  if (state->time_bits > 32) return now > last ? now - last : 0;
  return (now - last) & (((uint64_t)1 << state->time_bits) - 1);
}

static uint64_t call_clock(txMachine* the) {
  redroot_call_this(the, "now");
  txNumber ticks = fxToNumber(the, the->stack);
  mxPop();
  return ticks >= 0 && ticks <= C_MAX_SAFE_INTEGER ? (uint64_t)ticks : 0;
}

void redroot_trace_record_event(txMachine* the) {
  uint32_t token = redroot_int_arg(the, 0);
  uint32_t type = redroot_int_arg(the, 1) & TYPE_MASK;
  uint32_t capacity;
  State* state = state_of(the, &capacity);
  uint8_t data[MAX_EVENT_SIZE - MAX_HEADER_SIZE];
  int32_t data_size = mxArgc > 3 ? write_data(the, 3, data, state->max_data_size, state->label_size) : 0;
  if (data_size < 0) {
    state->dropped++;
    return;
  }
  uint64_t now;
  if (state->has_platform_clock) {
    now = redroot_now();
  } else {
    now = call_clock(the);
    state = state_of(the, &capacity);
  }

  uint8_t event[1 + MAX_EVENT_SIZE];
  uint64_t delta = delta_of(state, now);
  set_time(state->last_time, now);
  c_memcpy(event + 1, &token, TOKEN_SIZE);
  uint8_t* end = redroot_write_varint(event + 1 + TOKEN_SIZE, delta);
  if (type >= ASYNC_START && type <= ASYNC_END)
    end = redroot_write_varint(end, is_number(redroot_arg(the, 2)) ? (uint32_t)redroot_int_arg(the, 2) : 0);
  if (data_size) c_memcpy(end, data, data_size);
  uint32_t size = (uint32_t)(end - event) + data_size;
  event[0] = (uint8_t)(size - 1);

  while (state->used && state->used + size > capacity) remove_oldest(the, state, capacity);
  if (size > capacity) {
    set_time(state->base_time, get_time(state->base_time) + delta);
    state->removed++;
    return;
  }
  uint32_t tail = wrap(state->head + state->used, capacity);
  for (uint32_t at = 0; at < size; at++, tail = wrap(tail + 1, capacity)) state->ring[tail] = event[at];
  state->used += size;
  if (state->used >= state->wake_at) {
    redroot_call_this(the, "wake");
    mxPop();
  }
}
