// Argument access for Redroot's kernels. A pointer that it returns stays good until the kernel calls
// something that allocates or runs JavaScript, which nothing here does unless it says so.
#ifndef REDROOT_BYTES_H
#define REDROOT_BYTES_H

// The engine's own header: its public one reaches a typed array only through several property lookups.
#include "xsAll.h"

// An ESP8266 faults on a read of flash that is not of a whole word, and preloaded objects, literals and resources are
// there. ../manifest.json has its compiler avoid such reads, which leaves the C library's.
#if defined(__ets__) && !ESP32
static inline void redroot_move(void* to, const void* from, size_t size) {
  enum { FLASH = 0x40200000 };
  if ((uintptr_t)from >= FLASH) c_memcpy(to, from, size);
  else memmove(to, from, size);
}
#undef c_memmove
#define c_memmove redroot_move
#endif

typedef struct {
  uint8_t* data;
  int32_t length;
} RedrootBytes;

// The bytes of a Uint8Array; a detached one has none. Throws a TypeError for any other value.
RedrootBytes redroot_slot_bytes(txMachine* the, txSlot* slot);

// Argument `index`, or undefined when the caller passed fewer.
static inline txSlot* redroot_arg(txMachine* the, int index) {
  return index < mxArgc ? mxArgv(index) : &mxUndefined;
}

static inline RedrootBytes redroot_bytes_arg(txMachine* the, int index) {
  return redroot_slot_bytes(the, redroot_arg(the, index));
}

// The bytes of a Uint8Array that the kernel will write. Also throws if they are read-only.
RedrootBytes redroot_writable_arg(txMachine* the, int index);

// A number as `value | 0` gives it. Throws a TypeError for any other value.
int32_t redroot_slot_int(txMachine* the, const txSlot* slot);

static inline int32_t redroot_int_arg(txMachine* the, int index) {
  const txSlot* slot = redroot_arg(the, index);
  return slot->kind == XS_INTEGER_KIND ? slot->value.integer : redroot_slot_int(the, slot);
}

// `bytes[start..end)`, from arguments `index` to `index + 2`. Throws a RangeError if it is outside.
RedrootBytes redroot_range_arg(txMachine* the, int index);

// The first property of `this`, which is the quickest way for a method to reach its object's memory.
static inline txSlot* redroot_first_property(txMachine* the) {
  txSlot* property = mxThis->kind == XS_REFERENCE_KIND ? mxThis->value.reference->next : NULL;
  while (property && property->flag & XS_INTERNAL_FLAG) property = property->next;
  return property ? property : &mxUndefined;
}

// Calls a method of `this` without arguments, and leaves the result on the stack. It runs JavaScript.
void redroot_call_this(txMachine* the, const char* method);

static inline void redroot_return_int(txMachine* the, int32_t value) {
  mxResult->kind = XS_INTEGER_KIND;
  mxResult->value.integer = value;
}

// Writes an unsigned LEB128 of at most ten bytes, and returns the address after it.
static inline uint8_t* redroot_write_varint(uint8_t* at, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *at++ = (uint8_t)(value | 0x80);
  *at++ = (uint8_t)value;
  return at;
}

#endif
