// A byte stream that is compatible with the Nordic UART Service. RX and TX are named as the device sees them.
import { ByteRing } from "../../bytes/ring.js";
import type { ByteStream } from "../../bytes/stream.js";
import type { Alarm, Clock } from "../../clock/index.js";
import { Status } from "../../status/index.js";
import { AttError, DEFAULT_MTU, MAX_VALUE_LENGTH, VALUE_HEADER_SIZE } from "../gatt/att.js";
import type { GattServer } from "../gatt/server.js";
import type { LocalService, LocalServiceDelegate, PeerId, Security, WriteAnswer } from "../gatt/types.js";
import { PacketBuffer } from "../hci/buffer.js";

export const UART_SERVICE_UUID = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
const RX_UUID = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
const TX_UUID = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
const RX = 0;
const TX = 1;

export interface UartServiceOptions {
  readonly server: GattServer;
  readonly clock: Clock;
  /** What a peer needs to use the stream; "open" unless given. */
  readonly security?: Security;
  /** How many bytes may wait in each direction; 512 unless given. */
  readonly capacity?: number;
}

/**
 * Making one publishes it. The stream belongs to the first peer that subscribes, until it stops. With no
 * subscriber, what is written waits. A peer's write that does not fit is refused whole.
 */
export class UartService implements ByteStream {
  onReadable?: () => void;
  onWritable?: () => void;
  /** Bytes from peers that were refused. A Write Without Response cannot tell its sender so. */
  refusedBytes = 0;
  readonly #incoming: ByteRing;
  readonly #outgoing: ByteRing;
  readonly #packet = new PacketBuffer();
  /** Sending waits for a later turn, so that small writes share a packet. */
  readonly #alarm: Alarm;
  readonly #service: LocalService;
  readonly #server: GattServer;
  /** In the order that they subscribed. */
  #subscribers: PeerId[] = [];
  #isRoomWanted = false;
  #isClosed = false;

  constructor({ server, clock, security = "open", capacity = MAX_VALUE_LENGTH }: UartServiceOptions) {
    this.#incoming = new ByteRing(capacity);
    this.#outgoing = new ByteRing(capacity);
    this.#server = server;
    const characteristics = [
      { handle: RX, uuid: RX_UUID, write: security, writeWithoutResponse: security },
      { handle: TX, uuid: TX_UUID, notify: security },
    ];
    const delegate: LocalServiceDelegate = {
      writeValue: (peerId, _handle, offset, value) => this.#receive(peerId, offset, value),
      characteristicConfiguration: (peerId, _handle, notify) => this.#subscribe(peerId, notify),
      onError: () => this.close(),
    };
    this.#service = server.publishService({ uuid: UART_SERVICE_UUID, characteristics }, delegate);
    this.#alarm = clock.alarm((this.#service.onWritable = () => this.#flush()));
  }

  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    if (this.#isClosed) return 0;
    const count = this.#outgoing.write(bytes, start, end);
    if (count < end - start) this.#isRoomWanted = true;
    if (count > 0 && count === this.#outgoing.length) this.#alarm.set(0);
    return count;
  }

  read(buffer: Uint8Array): number {
    return this.#incoming.read(buffer);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#alarm.close();
    this.#service.close();
  }

  #receive(peerId: PeerId, offset: number, value: Uint8Array): WriteAnswer {
    if (offset) return AttError.INVALID_OFFSET;
    const isTaken = (this.#subscribers[0] ?? peerId) !== peerId;
    if (isTaken || value.length > this.#incoming.room) {
      this.refusedBytes += value.length;
      return isTaken ? AttError.WRITE_REQUEST_REJECTED : AttError.INSUFFICIENT_RESOURCES;
    }
    this.#incoming.write(value);
    this.onReadable?.();
  }

  #subscribe(peerId: PeerId, isSubscribed: boolean): void {
    this.#subscribers = this.#subscribers.filter((other) => other !== peerId);
    if (isSubscribed) this.#subscribers.push(peerId);
    this.#alarm.set(0);
  }

  #flush(): void {
    const peerId = this.#subscribers[0];
    const most = Math.min((this.#server.mtuOf(peerId) ?? DEFAULT_MTU) - VALUE_HEADER_SIZE, MAX_VALUE_LENGTH);
    while (peerId !== undefined && this.#outgoing.length) {
      const count = this.#outgoing.peek(this.#packet.reserve(most), 0, most);
      if (this.#service.notify(TX, this.#packet.view(count), peerId) !== Status.OK) break;
      this.#outgoing.skip(count);
    }
    if (!this.#isRoomWanted || !this.#outgoing.room) return;
    this.#isRoomWanted = false;
    this.onWritable?.();
  }
}
