// The native twin of ../kernels.ts.
#include "redroot_bytes.h"

enum { VALUE_HEADER_SIZE = 3 };

void redroot_gatt_write_value_pdu(txMachine* the) {
  RedrootBytes target = redroot_writable_arg(the, 0);
  int32_t opcode = redroot_int_arg(the, 1);
  int32_t handle = redroot_int_arg(the, 2);
  RedrootBytes value = redroot_bytes_arg(the, 3);
  if (value.length > target.length - VALUE_HEADER_SIZE) mxRangeError("range is outside the bytes");
  c_memmove(target.data + VALUE_HEADER_SIZE, value.data, value.length);
  target.data[0] = (uint8_t)opcode;
  target.data[1] = (uint8_t)handle;
  target.data[2] = (uint8_t)(handle >> 8);
  redroot_return_int(the, VALUE_HEADER_SIZE + value.length);
}
