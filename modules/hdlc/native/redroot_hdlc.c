// The native twins of ../kernels.ts.
#include "redroot_bytes.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPED_BIT = 0x20, CRC_SIZE = 4 };

// CRC-32 is linear, so an entry of the usual table is the XOR of the entries of its two nibbles.
static const uint32_t LOW_NIBBLE[16] = {
    0x00000000, 0x77073096, 0xee0e612c, 0x990951ba, 0x076dc419, 0x706af48f, 0xe963a535, 0x9e6495a3,
    0x0edb8832, 0x79dcb8a4, 0xe0d5e91e, 0x97d2d988, 0x09b64c2b, 0x7eb17cbd, 0xe7b82d07, 0x90bf1d91,
};
static const uint32_t HIGH_NIBBLE[16] = {
    0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4, 0x4db26158, 0x5005713c,
    0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c, 0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
};

static inline uint32_t update_crc(uint32_t crc, uint8_t byte) {
  uint8_t index = (uint8_t)(crc ^ byte);
  return LOW_NIBBLE[index & 15] ^ HIGH_NIBBLE[index >> 4] ^ (crc >> 8);
}

static inline uint8_t* write_escaped(uint8_t* at, uint8_t byte) {
  if (byte == FLAG || byte == ESCAPE) {
    *at++ = ESCAPE;
    byte ^= ESCAPED_BIT;
  }
  *at = byte;
  return at + 1;
}

static inline uint8_t* write_body(uint8_t* at, RedrootBytes bytes, uint32_t* crc) {
  for (int32_t index = 0; index < bytes.length; index++) {
    uint8_t byte = bytes.data[index];
    *crc = update_crc(*crc, byte);
    at = write_escaped(at, byte);
  }
  return at;
}

void redroot_crc32(txMachine* the) {
  RedrootBytes bytes = redroot_range_arg(the, 0);
  uint32_t crc = UINT32_MAX;
  for (int32_t index = 0; index < bytes.length; index++) crc = update_crc(crc, bytes.data[index]);
  redroot_return_int(the, (int32_t)~crc);
}

void redroot_write_frame(txMachine* the) {
  RedrootBytes target = redroot_writable_arg(the, 0);
  RedrootBytes header = redroot_bytes_arg(the, 1);
  RedrootBytes payload = redroot_range_arg(the, 2);
  if (2 + 2 * ((int64_t)header.length + payload.length + CRC_SIZE) > target.length)
    mxRangeError("range is outside the bytes");
  uint32_t crc = UINT32_MAX;
  uint8_t* at = target.data;
  *at++ = FLAG;
  at = write_body(at, header, &crc);
  at = write_body(at, payload, &crc);
  for (int index = 0; index < CRC_SIZE; index++) at = write_escaped(at, (uint8_t)(~crc >> 8 * index));
  *at++ = FLAG;
  redroot_return_int(the, (int32_t)(at - target.data));
}
