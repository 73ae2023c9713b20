// Inside the stack an address is 7 bytes, as HCI and SMP send it: the type, then the least significant byte.
import { reversed } from "./octets.js";

export const ADDRESS_SIZE = 7;
export const PUBLIC_ADDRESS = 0;
export const RANDOM_ADDRESS = 1;

/** The top two bits of a random address. Core Vol 6, Part B, 1.3.2. */
const SUBTYPE_MASK = 0xc0;
const RESOLVABLE = 0x40;
export const STATIC = 0xc0;

export function isResolvable(address: Uint8Array): boolean {
  return address[0] === RANDOM_ADDRESS && (address[ADDRESS_SIZE - 1] & SUBTYPE_MASK) === RESOLVABLE;
}

/** Such as "C0:11:22:33:44:55/random". */
export function formatAddress(address: Uint8Array): string {
  const octets = Array.from(reversed(address.subarray(1)), (byte) => byte.toString(16).padStart(2, "0"));
  return `${octets.join(":").toUpperCase()}/${address[0] === PUBLIC_ADDRESS ? "public" : "random"}`;
}
