// The native twins of ../kernels.ts.
#include "redroot_bytes.h"

enum { POLYNOMIAL = 0xe0 };
enum { ACL_HANDLE = 1, ACL_DATA = 5, BOUNDARY_MASK = 0x3000, CONTINUATION = 0x1000 };
enum { PDU_LENGTH = 0, PDU_CID = 2, PACKET_PAYLOAD = 9 };

void redroot_rfcomm_fcs(txMachine* the) {
  RedrootBytes bytes = redroot_range_arg(the, 0);
  uint8_t crc = 0xff;
  for (int32_t at = 0; at < bytes.length; at++) {
    crc ^= bytes.data[at];
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ POLYNOMIAL : crc >> 1;
  }
  redroot_return_int(the, crc ^ 0xff);
}

static int32_t read_uint16(const uint8_t* at) { return at[0] | at[1] << 8; }

static int is_continuation(RedrootBytes packet) {
  return packet.length >= ACL_DATA && (read_uint16(packet.data + ACL_HANDLE) & BOUNDARY_MASK) == CONTINUATION;
}

void redroot_opened_cid(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  int has_cid = packet.length >= PACKET_PAYLOAD && !is_continuation(packet);
  redroot_return_int(the, has_cid ? read_uint16(packet.data + ACL_DATA + PDU_CID) : -1);
}

void redroot_remaining_after(txMachine* the) {
  RedrootBytes packet = redroot_bytes_arg(the, 0);
  int32_t due = redroot_int_arg(the, 1);
  int32_t carried = packet.length - ACL_DATA;
  if (!is_continuation(packet)) {
    if (packet.length < PACKET_PAYLOAD) {
      redroot_return_int(the, -1);
      return;
    }
    due = read_uint16(packet.data + ACL_DATA + PDU_LENGTH);
    carried = packet.length - PACKET_PAYLOAD;
  }
  redroot_return_int(the, due > carried ? due - carried : 0);
}
