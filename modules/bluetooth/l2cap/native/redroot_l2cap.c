// The native twin of ../kernels.ts.
#include "redroot_bytes.h"

enum { ACL_TYPE = 2, ACL_DATA = 5, PACKET_PAYLOAD = 9 };

static uint8_t* write_uint16(uint8_t* at, int32_t value) {
  *at++ = (uint8_t)value;
  *at++ = (uint8_t)(value >> 8);
  return at;
}

void redroot_l2cap_write_frame(txMachine* the) {
  RedrootBytes target = redroot_writable_arg(the, 0);
  int32_t handle_and_flags = redroot_int_arg(the, 1);
  int32_t cid = redroot_int_arg(the, 2);
  RedrootBytes bytes = redroot_bytes_arg(the, 3);
  int32_t length = redroot_int_arg(the, 4);
  RedrootBytes prefix = {NULL, 0};
  if (redroot_arg(the, 5)->kind != XS_UNDEFINED_KIND) prefix = redroot_bytes_arg(the, 5);
  if (length < 0 || length > bytes.length) mxRangeError("range is outside the bytes");
  if ((int64_t)PACKET_PAYLOAD + prefix.length + length > target.length) {
    redroot_return_int(the, 0);
    return;
  }
  int32_t size = PACKET_PAYLOAD + prefix.length + length;
  uint8_t* at = target.data;
  c_memmove(at + PACKET_PAYLOAD + prefix.length, bytes.data, length);
  if (prefix.length) c_memmove(at + PACKET_PAYLOAD, prefix.data, prefix.length);
  *at++ = ACL_TYPE;
  at = write_uint16(at, handle_and_flags);
  at = write_uint16(at, size - ACL_DATA);
  at = write_uint16(at, size - PACKET_PAYLOAD);
  write_uint16(at, cid);
  redroot_return_int(the, size);
}
