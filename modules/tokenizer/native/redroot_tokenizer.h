// The message encoder, for kernels that take a message's arguments as their own last ones.
#ifndef REDROOT_TOKENIZER_H
#define REDROOT_TOKENIZER_H

#include "redroot_bytes.h"

// The bits of `numbers` past those of the arguments; see ../arguments.ts.
enum { REDROOT_TEMPLATE = 1 << 14, REDROOT_NULL_POINTERS = 1 << 15 };

// A message as ../kernels.ts describes it. Its arguments start at the kernel's argument `first`.
typedef struct {
  uint32_t token;
  uint32_t text_token;
  uint32_t numbers;
  uint32_t types;
  int first;
} RedrootMessage;

// Chooses the message's form, and converts the arguments that need the engine for that.
// It may run JavaScript, so call it before taking any pointer. Only a template's value can make it throw.
void redroot_prepare_message(txMachine* the, RedrootMessage* message);

// Writes a prepared message, and returns its size, or the size's complement if `room` cut it short.
int32_t redroot_write_message(txMachine* the, const RedrootMessage* message, uint8_t* out, int32_t room);

#endif
