// The native twins of ../kernels.ts.
#include "redroot_bytes.h"

enum { POLYNOMIAL = 0xe0 };

void redroot_rfcomm_fcs(txMachine* the) {
  RedrootBytes bytes = redroot_range_arg(the, 0);
  uint8_t crc = 0xff;
  for (int32_t at = 0; at < bytes.length; at++) {
    crc ^= bytes.data[at];
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ POLYNOMIAL : crc >> 1;
  }
  redroot_return_int(the, crc ^ 0xff);
}
