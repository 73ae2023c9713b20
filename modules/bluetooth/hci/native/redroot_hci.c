// The native twins of ../kernels.ts.
#include "redroot_bytes.h"

enum { ACL_TYPE = 2, ACL_HANDLE = 1, ACL_LENGTH = 3, ACL_DATA = 5 };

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
  int is_whole = packet.length >= ACL_DATA && at[0] == ACL_TYPE &&
                 (at[ACL_LENGTH] | at[ACL_LENGTH + 1] << 8) == packet.length - ACL_DATA;
  redroot_return_int(the, is_whole ? at[ACL_HANDLE] | at[ACL_HANDLE + 1] << 8 : -1);
}
