import type { ErrorStatus, Status } from "../../status/status.js";

/**
 * The way to a Bluetooth controller, as its host sees it. Every packet is one whole H4 packet, type byte
 * first, in an array of exactly its length. Packets keep their order in each direction.
 *
 * No call blocks or throws, and no callback runs from inside `send`, `receive` or `close`. A callback may
 * call any of them.
 */
export interface HciTransport {
  /**
   * How many bytes from the controller can wait for `receive` with none lost. A packet takes its whole length
   * and 2 bytes more. A host sizes its HCI flow control by this, and takes 4,096 if it is absent.
   */
  readonly receiveSize?: number;
  /**
   * Copies a packet for the controller: all of it, or none. This is not HCI flow control; the caller still
   * counts command credits and ACL buffers.
   *
   * - OK
   * - UNAVAILABLE: there is no room now. `onWritable` says when to try again.
   * - INVALID_ARGUMENT: it is not one whole packet, or is larger than this transport can ever carry.
   * - FAILED_PRECONDITION: the transport is closed, or the controller has gone for good.
   */
  send(packet: Uint8Array): Status;
  /**
   * Takes the oldest packet from the controller, or gives undefined when there is none. The packet is
   * valid until the next `receive` or `close`. A caller with no room just stops calling: packets then wait
   * in the transport, which holds the controller back if it can and reports DATA_LOSS if it cannot.
   */
  receive(): Uint8Array | undefined;
  /** Packets have arrived. It need not be called again until `receive` has given undefined. */
  onReadable?: () => void;
  /** There is room again, after `send` returned UNAVAILABLE. */
  onWritable?: () => void;
  /**
   * The two sides no longer agree on credits or connections. No packet is ever lost without this call, save
   * advertising reports, which a transport may skip so that nobody in range can force a reset.
   *
   * - DATA_LOSS: packets were lost. The transport still works; start again with HCI_Reset.
   * - any other status: the controller has gone for good.
   */
  onError?: (status: ErrorStatus) => void;
  /** Releases the controller. No callback runs afterwards, and closing twice is harmless. */
  close(): void;
}
