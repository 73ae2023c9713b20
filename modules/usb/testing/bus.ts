import type { EndpointNumber } from "../endpoint-address.js";

/** How a device answers a token. "silence" is no answer at all. */
export type Handshake = "ack" | "nak" | "stall" | "silence";

export interface DataPacket {
  /** 0 for DATA0, 1 for DATA1. */
  readonly toggle: number;
  readonly data: Uint8Array;
}

/**
 * The host's end of the cable, one transaction at a time. Each call returns once the hardware has dealt with
 * it, but the controller reports nothing to its user before the caller yields or asks.
 */
export interface Bus {
  /** Whether the device has its pull-up on. */
  isConnected(): boolean;
  /** Whether the device has signalled resume since the last `suspend`. */
  isWaking(): boolean;

  reset(): void;
  suspend(): void;
  resume(): void;
  /** Pulls the cable out. The next `reset` finds it back in. */
  unplug(): void;

  setup(address: number, packet: Uint8Array): Handshake;
  /** A packet with the wrong toggle is taken for a repeat: it is acknowledged and dropped. */
  out(address: number, endpoint: EndpointNumber, packet: DataPacket): Handshake;
  /** A packet that is returned has been acknowledged, and belongs to the caller. */
  in(address: number, endpoint: EndpointNumber): DataPacket | Handshake;

  /** Resolves once the controller has reported everything that has happened so far. */
  settle(): Promise<void>;
}
