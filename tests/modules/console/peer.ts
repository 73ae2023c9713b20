import { decodeUtf8 } from "redroot/bytes";
import { startConsole } from "redroot/console";
import { FrameDecoder, encodeFrame } from "redroot/hdlc";
import { decodeMessage, encodeMessage } from "redroot/rpc";
import { isOk } from "redroot/status";
import { FakeClock, FakeStream } from "redroot/testing";
import { LogEntry, Logs, RPC_ADDRESS } from "../../../modules/console/protocol.js";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";
import { isFor } from "../../../modules/rpc/service.js";
import { useFreshGlobals } from "../trace/support.js";

/** The other end of a console's stream. */
export class Peer {
  packets = [];
  #decoder = new FrameDecoder({ maxPayloadSize: 512 });

  constructor(capacity = 4096) {
    this.stream = new FakeStream({ capacity });
  }

  /** Reads until the device has nothing more to send. */
  drain() {
    for (let bytes; (bytes = this.stream.take()).length;)
      for (let at = 0; at < bytes.length; at++) {
        const frame = this.#decoder.process(bytes[at]);
        if (isOk(frame)) this.packets.push(decodeMessage(RpcPacket, frame.payload.slice()));
      }
  }

  /** Sends a packet, and reads nothing. */
  post({ serviceId, methodId, request }, body = {}, type = PacketType.REQUEST) {
    const packet = {
      type,
      channelId: 1,
      serviceId,
      methodId,
      callId: 1,
      payload: encodeMessage(request, body),
    };
    const frame = encodeFrame(RPC_ADDRESS, encodeMessage(RpcPacket, packet));
    for (let at = 0; at < frame.length;) at += this.stream.give(frame.subarray(at));
  }

  /** Removes the packets of a method, and gives their messages, with `status` for one that ends the call. */
  take(method) {
    this.drain();
    const taken = this.packets.filter((packet) => isFor(method, packet));
    this.packets = this.packets.filter((packet) => !isFor(method, packet));
    return taken.map(({ payload = new Uint8Array(0), status }) => ({
      ...decodeMessage(method.response, payload),
      ...(status === undefined ? {} : { status }),
    }));
  }

  send(method, body?, type?) {
    this.post(method, body, type);
    return this.take(method);
  }

  /** The entries that have come, with `text` for their message and `id` for their sequence id. */
  logs() {
    return this.take(Logs.Listen).flatMap(({ entries, firstEntrySequenceId: id = 0 }) =>
      entries.map((bytes) => {
        const entry = decodeMessage(LogEntry, bytes);
        return entry.dropped ? entry : { ...entry, text: decodeUtf8(entry.message), id: id++ };
      }),
    );
  }
}

/** The globals of a device that has not started. */
export const freshDevice = () => ({
  __redrootConsole: undefined,
  __redrootTransfers: undefined,
  __redrootTracer: undefined,
  __redrootLog: {},
  __redrootTrace: {},
  __redrootBuild: "",
});

/** Gives each test a device that has just booted. */
export function useDevice() {
  const device = {
    boot(peer, options = {}) {
      device.console = startConsole({ stream: peer.stream, clock: device.clock, ...options });
      return peer;
    },
  };
  useFreshGlobals(freshDevice());
  beforeEach(() => void (device.clock = new FakeClock()));
  return device;
}
