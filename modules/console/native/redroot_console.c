// The native twin of ../kernels.ts. It reads the records of ../../log/layout.ts, and the cursor and the
// rules of ../layout.ts. XS runs only on little-endian processors, so a copy reads their integers.
#include "redroot_bytes.h"

enum { SIZE = 0, KIND = 1, METADATA = 2, TIME = 6, MESSAGE = 14, KIND_TEXT = 1, KIND_LOSS = 2 };
enum { LEVEL_MASK = 7, FLAGS_SHIFT = 14, FLAGS_MASK = 3, MODULE_SHIFT = 16, LINE_LEVEL_MASK = 0x3fff };
enum { SEQUENCE = 0, NEXT_RECORD = 4, TIME_FORMAT = 8, CURSOR_SIZE = 9 };
enum { RULE_KEEPS, RULE_LEAST_LEVEL, RULE_ANY_FLAGS, RULE_HAS_MODULE, RULE_MODULE, RULE_SIZE = 6 };
enum { BATCH_HEAD_SIZE = 3, BATCH_TAIL_SIZE = 8, MAX_ENTRY_OVERHEAD = 28, MAX_BATCH_SIZE = 0x3fff };
enum { MILLISECONDS = 0, MICROSECOND_DELTAS = 2 };

#define NUMBER_TAG(field) ((field) << 3)
#define BYTES_TAG(field) ((field) << 3 | 2)
enum { TAG_PAYLOAD = BYTES_TAG(5) };
enum { TAG_ENTRY = BYTES_TAG(1), TAG_SEQUENCE = NUMBER_TAG(2), TAG_TIME_FORMAT = NUMBER_TAG(15) };
enum { TAG_MESSAGE = BYTES_TAG(1), TAG_LINE_LEVEL = NUMBER_TAG(2), TAG_FLAGS = NUMBER_TAG(3) };
enum { TAG_TIMESTAMP = NUMBER_TAG(4), TAG_DELTA = NUMBER_TAG(5), TAG_DROPPED = NUMBER_TAG(6), TAG_MODULE = BYTES_TAG(7) };

// A record's fixed fields, read once: the packet could share its memory.
typedef struct {
  const uint8_t* message;
  int32_t size;
  uint8_t kind;
  uint32_t metadata;
} Record;

static int is_kept(RedrootBytes rules, uint32_t metadata) {
  for (int32_t at = 0; at + RULE_SIZE <= rules.length; at += RULE_SIZE) {
    const uint8_t* rule = rules.data + at;
    uint32_t module = rule[RULE_MODULE] | rule[RULE_MODULE + 1] << 8;
    if ((metadata & LEVEL_MASK) >= rule[RULE_LEAST_LEVEL] &&
        (!rule[RULE_ANY_FLAGS] || rule[RULE_ANY_FLAGS] & (metadata >> FLAGS_SHIFT & FLAGS_MASK)) &&
        (!rule[RULE_HAS_MODULE] || module == metadata >> MODULE_SHIFT))
      return rule[RULE_KEEPS];
  }
  return 1;
}

static inline uint8_t* write_number(uint8_t* at, uint8_t tag, uint32_t value) {
  if (!value) return at;
  *at = tag;
  return redroot_write_varint(at + 1, value);
}

static inline uint8_t* write_bytes(uint8_t* at, uint8_t tag, const uint8_t* bytes, int32_t size) {
  *at = tag;
  at = redroot_write_varint(at + 1, size);
  c_memmove(at, bytes, size);
  return at + size;
}

static inline uint8_t* write_fields(uint8_t* at, Record record, uint8_t format) {
  if (record.kind == KIND_LOSS) return write_number(at, TAG_DROPPED, record.metadata);
  uint32_t module = record.metadata >> MODULE_SHIFT;
  if (record.kind == KIND_TEXT && record.size) {
    int32_t name_size = record.message[0] < record.size ? record.message[0] : record.size - 1;
    at = write_bytes(at, TAG_MODULE, record.message + 1, name_size);
    record.message += 1 + name_size;
    record.size -= 1 + name_size;
  } else if (format != MICROSECOND_DELTAS && module) {
    at = write_bytes(at, TAG_MODULE, (const uint8_t*)&module, sizeof module);
  }
  at = write_bytes(at, TAG_MESSAGE, record.message, record.size);
  at = write_number(at, TAG_LINE_LEVEL, record.metadata & LINE_LEVEL_MASK);
  return write_number(at, TAG_FLAGS, record.metadata >> FLAGS_SHIFT & FLAGS_MASK);
}

static inline uint64_t time_of(const uint8_t* record, uint8_t format) {
  txNumber time;
  c_memcpy(&time, record + TIME, sizeof time);
  uint64_t microseconds = time >= 0 && time <= C_MAX_SAFE_INTEGER ? (uint64_t)(int64_t)time : 0;
  return format == MILLISECONDS ? microseconds / 1000 : microseconds;
}

void redroot_encode_log_batch(txMachine* the) {
  RedrootBytes packet = redroot_writable_arg(the, 0);
  int32_t start = redroot_int_arg(the, 1);
  RedrootBytes cursor = redroot_writable_arg(the, 2);
  RedrootBytes rules = redroot_bytes_arg(the, 3);
  RedrootBytes records = redroot_range_arg(the, 4);
  if (start < 0 || start > packet.length || cursor.length < CURSOR_SIZE) mxRangeError("range is outside the bytes");
  uint8_t format = cursor.data[TIME_FORMAT];
  uint32_t first_id, count = 0;
  c_memcpy(&first_id, cursor.data + SEQUENCE, sizeof first_id);
  int32_t room = packet.length - start - BATCH_HEAD_SIZE;
  room = (room < MAX_BATCH_SIZE ? room : MAX_BATCH_SIZE) - BATCH_TAIL_SIZE - MAX_ENTRY_OVERHEAD;

  int32_t size = 0, from = 0;
  uint64_t previous = UINT64_MAX;
  for (Record record; from < records.length; from += MESSAGE + record.size) {
    const uint8_t* source = records.data + from;
    record.size = source[SIZE];
    if (MESSAGE + record.size > records.length - from) mxRangeError("the log ring is damaged");
    record.message = source + MESSAGE;
    record.kind = source[KIND];
    c_memcpy(&record.metadata, source + METADATA, sizeof record.metadata);
    if (record.kind != KIND_LOSS && !is_kept(rules, record.metadata)) continue;
    if (size + record.size > room) break;

    uint64_t time = time_of(source, format);
    int is_delta = format == MICROSECOND_DELTAS && time >= previous;
    uint8_t* entry = packet.data + start + BATCH_HEAD_SIZE + size;
    uint8_t* end = write_fields(entry + 2, record, format);
    *end = is_delta ? TAG_DELTA : TAG_TIMESTAMP;
    int32_t fields_size = (int32_t)(redroot_write_varint(end + 1, is_delta ? time - previous : time) - (entry + 2));
    previous = time;
    // The fields were written as if their size took one byte, which it nearly always does.
    if (fields_size >= 0x80) c_memmove(entry + 3, entry + 2, fields_size);
    *entry = TAG_ENTRY;
    size += (int32_t)(redroot_write_varint(entry + 1, fields_size) - entry) + fields_size;
    count += record.kind != KIND_LOSS;
  }
  from += redroot_int_arg(the, 5);
  c_memcpy(cursor.data + NEXT_RECORD, &from, sizeof from);
  redroot_return_int(the, start);
  if (!size) return;

  count += first_id;
  c_memcpy(cursor.data + SEQUENCE, &count, sizeof count);
  uint8_t* body = packet.data + start + BATCH_HEAD_SIZE;
  uint8_t* end = write_number(write_number(body + size, TAG_SEQUENCE, first_id), TAG_TIME_FORMAT, format & 0x7f);
  packet.data[start] = TAG_PAYLOAD;
  packet.data[start + 1] = (uint8_t)((end - body) | 0x80);
  packet.data[start + 2] = (uint8_t)((end - body) >> 7);
  redroot_return_int(the, (int32_t)(end - packet.data));
}
