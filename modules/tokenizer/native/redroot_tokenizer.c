// The native twin of ../kernels.ts.
#include "redroot_tokenizer.h"

enum { ARG_INT32, ARG_INT64, ARG_FLOAT, ARG_STRING };
enum { TOKEN_SIZE = 4, MAX_ARGS = 14, MAX_STRING_SIZE = 126, STRING_CUT = 0x80, COUNT_BITS = 4, TYPE_BITS = 2 };
// The longest that JavaScript prints a number is 25 characters.
enum { NUMBER_TEXT_SIZE = 64 };

static int count_of(const RedrootMessage* message) {
  int count = message->types & 0xf;
  return count < MAX_ARGS ? count : MAX_ARGS;
}

static int type_of(const RedrootMessage* message, int index) {
  return message->types >> (COUNT_BITS + index * TYPE_BITS) & 3;
}

static int is_int32(const txSlot* slot) {
  if (slot->kind != XS_NUMBER_KIND) return slot->kind == XS_INTEGER_KIND;
  txNumber value = slot->value.number;
  return value >= INT32_MIN && value <= INT32_MAX && value == (int32_t)value;
}

// The text of a value that has one without allocating; NULL for any other.
static const char* text_of(txMachine* the, const txSlot* slot, char* buffer) {
  switch (slot->kind) {
    case XS_STRING_KIND:
    case XS_STRING_X_KIND: return slot->value.string;
    case XS_UNDEFINED_KIND: return "undefined";
    case XS_NULL_KIND: return "null";
    case XS_BOOLEAN_KIND: return slot->value.boolean ? "true" : "false";
    case XS_INTEGER_KIND: return buffer ? fxIntegerToString(the, slot->value.integer, buffer, NUMBER_TEXT_SIZE) : "";
    case XS_NUMBER_KIND: return buffer ? fxNumberToString(the, slot->value.number, buffer, NUMBER_TEXT_SIZE, 0, 0) : "";
    default: return NULL;
  }
}

static int is_bigint(const txSlot* slot) { return slot->kind == XS_BIGINT_KIND || slot->kind == XS_BIGINT_X_KIND; }

// As `String` does.
static void make_string(txMachine* the, txSlot* slot) {
  mxTry(the) {
    if (slot->kind == XS_SYMBOL_KIND) fxSymbolToString(the, slot);
    else fxToString(the, slot);
  }
  mxCatch(the) {
    mxException = mxUndefined;
    fxStringX(the, slot, "?");
  }
}

// As `Number` does.
static void make_number(txMachine* the, txSlot* slot) {
  mxTry(the) {
    if (slot->kind == XS_REFERENCE_KIND) fxToPrimitive(the, slot, XS_NUMBER_HINT);
    fxNumber(the, slot, is_bigint(slot) ? gxTypeBigInt.toNumber(the, slot) : fxToNumber(the, slot));
  }
  mxCatch(the) {
    mxException = mxUndefined;
    fxNumber(the, slot, C_NAN);
  }
}

void redroot_prepare_message(txMachine* the, RedrootMessage* message) {
  int count = count_of(message);
  uint32_t as_text = 0;
  for (int index = 0; message->numbers && index < count; index++)
    if (message->numbers >> index & 1 && !is_int32(redroot_arg(the, message->first + index)))
      as_text = message->numbers;
  if (as_text) message->token = message->text_token;
  for (int index = 0; index < count; index++) {
    txSlot* slot = redroot_arg(the, message->first + index);
    if (as_text >> index & 1) message->types |= (uint32_t)ARG_STRING << (COUNT_BITS + index * TYPE_BITS);
    // A missing argument is an undefined that is not ours to change.
    if (slot->kind == XS_INTEGER_KIND || slot->kind == XS_NUMBER_KIND || slot->kind == XS_UNDEFINED_KIND) continue;
    int type = type_of(message, index);
    if (type != ARG_STRING) {
      if (slot->kind != XS_BOOLEAN_KIND && (type == ARG_FLOAT || !is_bigint(slot))) make_number(the, slot);
    } else if (slot->kind == XS_NULL_KIND && message->numbers & REDROOT_NULL_POINTERS) {
      fxStringX(the, slot, "NULL");
    } else if (!text_of(the, slot, NULL)) {
      if (message->numbers & REDROOT_TEMPLATE) fxToString(the, slot);
      else make_string(the, slot);
    }
  }
}

// The low 64 bits of a value's whole part.
static uint64_t integer_of(const txSlot* slot) {
  uint64_t size;
  switch (slot->kind) {
    case XS_INTEGER_KIND: return (uint64_t)(int64_t)slot->value.integer;
    case XS_BOOLEAN_KIND: return slot->value.boolean != 0;
    case XS_NUMBER_KIND:
      if (!c_isfinite(slot->value.number)) return 0;
      size = (uint64_t)c_fmod(c_fabs(slot->value.number), 18446744073709551616.0);
      return slot->value.number < 0 ? -size : size;
    case XS_BIGINT_KIND:
    case XS_BIGINT_X_KIND:
      size = slot->value.bigint.data[0];
      if (slot->value.bigint.size > 1) size |= (uint64_t)slot->value.bigint.data[1] << 32;
      return slot->value.bigint.sign ? -size : size;
    default: return 0;
  }
}

static uint32_t float_bits_of(const txSlot* slot) {
  float value = (float)C_NAN;
  if (slot->kind == XS_NUMBER_KIND) value = (float)slot->value.number;
  if (slot->kind == XS_INTEGER_KIND) value = (float)slot->value.integer;
  if (slot->kind == XS_BOOLEAN_KIND) value = slot->value.boolean != 0;
  uint32_t bits;
  c_memcpy(&bits, &value, sizeof bits);
  // A NaN's sign and payload depend on the processor that made it.
  return value != value ? 0x7fc00000 : bits;
}

// Each of these returns the size written, or its complement if `room` was too small.

static int32_t write_word(uint8_t* out, int32_t room, uint32_t word) {
  if (room < 4) return ~0;
  for (int at = 0; at < 4; at++) out[at] = (uint8_t)(word >> 8 * at);
  return 4;
}

static int32_t write_integer(uint8_t* out, int32_t room, int64_t value) {
  uint64_t zigzag = (uint64_t)value << 1 ^ (uint64_t)(value >> 63);
  if (room < 10 && (room == 0 || zigzag >> 7 * room)) return ~0;
  return (int32_t)(redroot_write_varint(out, zigzag) - out);
}

static int32_t write_string(txMachine* the, uint8_t* out, int32_t room, const txSlot* slot) {
  if (room == 0) return ~0;
  char buffer[NUMBER_TEXT_SIZE];
  const uint8_t* text = (const uint8_t*)text_of(the, slot, buffer);
  int32_t size = 0;
  while (*text && size < MAX_STRING_SIZE && size + 1 < room) {
    // XS stores U+0000 as C0 80.
    int is_nul = text[0] == 0xc0 && text[1] == 0x80;
    out[++size] = is_nul ? 0 : *text;
    text += 1 + is_nul;
  }
  out[0] = (uint8_t)(*text ? size | STRING_CUT : size);
  return *text && size < MAX_STRING_SIZE ? ~(size + 1) : size + 1;
}

int32_t redroot_write_message(txMachine* the, const RedrootMessage* message, uint8_t* out, int32_t room) {
  int32_t at = write_word(out, room, message->token);
  for (int index = 0, count = count_of(message); index < count && at >= 0; index++) {
    const txSlot* slot = redroot_arg(the, message->first + index);
    int32_t size;
    switch (type_of(message, index)) {
      case ARG_INT32: size = write_integer(out + at, room - at, (int32_t)integer_of(slot)); break;
      case ARG_INT64: size = write_integer(out + at, room - at, (int64_t)integer_of(slot)); break;
      case ARG_FLOAT: size = write_word(out + at, room - at, float_bits_of(slot)); break;
      default: size = write_string(the, out + at, room - at, slot);
    }
    at = size < 0 ? ~(at + ~size) : at + size;
  }
  return at;
}

void redroot_encode_message(txMachine* the) {
  RedrootMessage message = {redroot_int_arg(the, 3), redroot_int_arg(the, 4), redroot_int_arg(the, 5),
                            redroot_int_arg(the, 6), 7};
  redroot_prepare_message(the, &message);
  redroot_writable_arg(the, 0);
  RedrootBytes target = redroot_range_arg(the, 0);
  int32_t size = redroot_write_message(the, &message, target.data, target.length);
  int32_t start = redroot_int_arg(the, 1);
  redroot_return_int(the, size < 0 ? ~(start + ~size) : start + size);
}
