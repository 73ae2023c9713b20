// pw_rpc's packet: pw_rpc/internal/packet.proto.
import { type Message, message } from "./protobuf.js";

/** Even types go to the server, and odd ones to the client. */
export const PacketType = Object.freeze({
  REQUEST: 0,
  RESPONSE: 1,
  CLIENT_STREAM: 2,
  CLIENT_ERROR: 4,
  SERVER_ERROR: 5,
  SERVER_STREAM: 7,
  CLIENT_REQUEST_COMPLETION: 8,
} as const);

export const RpcPacket = message({
  type: [1, "uint"],
  channelId: [2, "uint"],
  serviceId: [3, "fixed32"],
  methodId: [4, "fixed32"],
  payload: [5, "bytes"],
  status: [6, "uint"],
  callId: [7, "uint"],
});
export type RpcPacket = Message<typeof RpcPacket>;

export const DEFAULT_CHANNEL = 1;

/** The id of a call that no client asked for. A client takes it for any call of its own to that method. */
export const UNREQUESTED_CALL = 0;
