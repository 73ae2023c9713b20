// The native twins of ../kernels.ts.
#include "redroot_bytes.h"

enum { ACL_TYPE = 2, ACL_HANDLE = 1, ACL_LENGTH = 3, ACL_DATA = 5, HANDLE_BITS = 12, HANDLE_MASK = 0x0fff };
enum { EVENT_TYPE = 4, COMPLETED_PACKETS = 0x13, ROW = 4, ROW_COUNT = 2, ROW_SIZE = 4 };

static int32_t read_uint16(const uint8_t* at) { return at[0] | at[1] << 8; }

// The view keeps its offset, so a built-in method that is part-way through it stays inside the buffer.
void redroot_with_length(txMachine* the) {
  // Proves that it is a Uint8Array, and that it is not in flash.
  redroot_writable_arg(the, 0);
  int32_t length = redroot_int_arg(the, 1);
  txSlot* view = mxArgv(0)->value.reference->next->next;
  txSlot* storage = view->next->value.reference->next;
  if (length < 0 || length > storage->next->value.bufferInfo.length - view->value.dataView.offset)
    mxRangeError("range is outside the bytes");
  view->value.dataView.size = length;
  mxResult->kind = XS_REFERENCE_KIND;
  mxResult->value.reference = mxArgv(0)->value.reference;
}

void redroot_acl_header(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  const uint8_t* at = packet.data;
  int is_whole =
      packet.length >= ACL_DATA && at[0] == ACL_TYPE && read_uint16(at + ACL_LENGTH) == packet.length - ACL_DATA;
  redroot_return_int(the, is_whole ? read_uint16(at + ACL_HANDLE) : -1);
}

void redroot_completed_row(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  const uint8_t* at = packet.data;
  // The type, the code, the parameters' length and the number of rows.
  if (packet.length == ROW + ROW_SIZE && at[0] == EVENT_TYPE && at[1] == COMPLETED_PACKETS && at[2] == 1 + ROW_SIZE &&
      at[3] == 1)
    redroot_return_int(the, (read_uint16(at + ROW) & HANDLE_MASK) | read_uint16(at + ROW + ROW_COUNT) << HANDLE_BITS);
  else
    redroot_return_int(the, -1);
}
