/** What a listener needs done with the PDUs on its channel. */
export const Interest = Object.freeze({
  /** Nothing. */
  NONE: 0,
  /** Forward them at once, and show it each one afterwards. */
  WATCH: 1,
  /** Hold each one until it is whole, and let it decide. */
  DECIDE: 2,
  /** Never forward them. */
  TAKE: 3,
} as const);
export type Interest = (typeof Interest)[keyof typeof Interest];

/** True to consume a PDU, false to forward it untouched, or a payload to forward in its place. */
export type Verdict = boolean | Uint8Array;

/** The proxy's end of an L2CAP channel, for what the host or the peer sends on it. */
export interface Listener {
  interest(isFromHost: boolean): Interest;
  /** The payload is `bytes` from `start` to the end. */
  receive(bytes: Uint8Array, start: number, isFromHost: boolean): Verdict;
  /** A PDU that it would have taken was cut short, ran over its length, or was too large. */
  onDamagedPdu?(): void;
}
