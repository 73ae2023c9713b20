// The native twins of ../kernels.ts, and the argument access that every kernel shares.
#include "redroot_bytes.h"

// The slot that holds a Uint8Array's storage. `view` receives its offset and size.
static inline txSlot* storage_of(txMachine* the, txSlot* slot, txSlot** view) {
  txSlot* array = slot->kind == XS_REFERENCE_KIND ? slot->value.reference->next : NULL;
  if (!array || array->kind != XS_TYPED_ARRAY_KIND ||
      array->value.typedArray.dispatch->constructorID != _Uint8Array)
    mxTypeError("not a Uint8Array");
  *view = array->next;
  return (*view)->next->value.reference->next;
}

RedrootBytes redroot_slot_bytes(txMachine* the, txSlot* slot) {
  static uint8_t nothing;
  txSlot* view;
  txSlot* storage = storage_of(the, slot, &view);
  uint8_t* data =
      storage->kind == XS_ARRAY_BUFFER_KIND ? (uint8_t*)storage->value.arrayBuffer.address : storage->value.host.data;
  int32_t available = storage->next->value.bufferInfo.length - view->value.dataView.offset;
  // A negative size means that the view follows a resizable buffer.
  int32_t length = view->value.dataView.size < 0 ? available : view->value.dataView.size;
  if (!data || available < 0 || length > available) return (RedrootBytes){&nothing, 0};
  return (RedrootBytes){data + view->value.dataView.offset, length};
}

RedrootBytes redroot_writable_arg(txMachine* the, int index) {
  txSlot* view;
  if (storage_of(the, redroot_arg(the, index), &view)->flag & XS_DONT_SET_FLAG) mxTypeError("read-only buffer");
  return redroot_bytes_arg(the, index);
}

int32_t redroot_slot_int(txMachine* the, const txSlot* slot) {
  if (slot->kind == XS_INTEGER_KIND) return slot->value.integer;
  if (slot->kind != XS_NUMBER_KIND) mxTypeError("not a number");
  txSlot copy = *slot;
  return fxToInteger(the, &copy);
}

RedrootBytes redroot_range_arg(txMachine* the, int index) {
  RedrootBytes bytes = redroot_bytes_arg(the, index);
  int32_t start = redroot_int_arg(the, index + 1);
  int32_t end = redroot_int_arg(the, index + 2);
  if (start < 0 || end < start || end > bytes.length) mxRangeError("range is outside the bytes");
  return (RedrootBytes){bytes.data + start, end - start};
}

void redroot_call_this(txMachine* the, const char* method) {
  mxPushSlot(mxThis);
  mxDub();
  mxGetID(fxID(the, (txString)method));
  mxCall();
  mxRunCount(0);
}

// Where to write `size` bytes, from a Uint8Array and an offset in arguments 0 and 1.
static uint8_t* target_of(txMachine* the, int64_t size) {
  RedrootBytes target = redroot_writable_arg(the, 0);
  int32_t offset = redroot_int_arg(the, 1);
  if (offset < 0 || offset + size > target.length) mxRangeError("range is outside the bytes");
  return target.data + offset;
}

void redroot_copy_bytes(txMachine* the) {
  RedrootBytes source = redroot_range_arg(the, 2);
  c_memmove(target_of(the, source.length), source.data, source.length);
}

void redroot_encode_base64(txMachine* the) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  RedrootBytes source = redroot_range_arg(the, 2);
  int64_t size = ((int64_t)source.length + 2) / 3 * 4;
  uint8_t* out = target_of(the, size);
  const uint8_t* in = source.data;
  for (int32_t left = source.length; left > 0; left -= 3, in += 3) {
    uint32_t group = in[0] << 16 | (left > 1 ? in[1] << 8 : 0) | (left > 2 ? in[2] : 0);
    *out++ = digits[group >> 18];
    *out++ = digits[group >> 12 & 63];
    *out++ = left > 1 ? digits[group >> 6 & 63] : '=';
    *out++ = left > 2 ? digits[group & 63] : '=';
  }
  redroot_return_int(the, redroot_int_arg(the, 1) + (int32_t)size);
}
