// How the user takes part in pairing. Core Vol 3, Part H, 2.3.2 and 2.3.5.1.
import { IoCapability, type PairingError } from "./smp.js";

/**
 * The application's part in pairing. The methods that it has decide what the device tells a peer that it can
 * do; with none, pairing is Just Works. A method that throws, or whose promise is rejected, fails the pairing.
 */
export interface PairingDelegate {
  /** Whether to pair now, for a device that has a pairing mode. Without it any peer may. */
  acceptPairing?(peerId: number): boolean | PromiseLike<boolean>;
  /** Show these six digits, with leading zeros, for the user to type into the peer. */
  displayPasskey?(peerId: number, passkey: number): void;
  /** Show these six digits, and ask whether the peer shows the same. It needs `displayPasskey` too. */
  confirmNumber?(peerId: number, number: number): boolean | PromiseLike<boolean>;
  /** The six digits that the user types, or undefined to give up. */
  requestPasskey?(peerId: number): number | undefined | PromiseLike<number | undefined>;
  /** Pairing is over, so any prompt can go. There is no error if it succeeded. */
  onPairingEnd?(peerId: number, error?: PairingError): void;
}

export type Method = "just works" | "compare" | "display" | "input";

/** Throws if no capability fits the delegate's methods. */
export function capabilityOf({ displayPasskey, confirmNumber, requestPasskey }: PairingDelegate): number {
  if (confirmNumber && !displayPasskey)
    throw new TypeError("confirmNumber needs displayPasskey too, for peers that have only a keyboard");
  if (displayPasskey && requestPasskey && !confirmNumber)
    throw new TypeError(
      "displayPasskey with requestPasskey needs confirmNumber too, for peers with a display",
    );
  if (requestPasskey) return displayPasskey ? IoCapability.KEYBOARD_DISPLAY : IoCapability.KEYBOARD_ONLY;
  if (confirmNumber) return IoCapability.DISPLAY_YES_NO;
  return displayPasskey ? IoCapability.DISPLAY_ONLY : IoCapability.NO_INPUT_NO_OUTPUT;
}

function canCompare(capability: number): boolean {
  return capability === IoCapability.DISPLAY_YES_NO || capability === IoCapability.KEYBOARD_DISPLAY;
}

function canType(capability: number): boolean {
  return capability === IoCapability.KEYBOARD_ONLY || capability === IoCapability.KEYBOARD_DISPLAY;
}

/** Table 2.8. It always applies, since this device asks for authentication whenever it is able to give it. */
export function chooseMethod(peer: number, ours: number): Method {
  if (peer === IoCapability.NO_INPUT_NO_OUTPUT || ours === IoCapability.NO_INPUT_NO_OUTPUT)
    return "just works";
  if (canCompare(peer) && canCompare(ours)) return "compare";
  if (canType(peer) && ours !== IoCapability.KEYBOARD_ONLY) return "display";
  return canType(ours) ? "input" : "just works";
}
