// What the self-test app and `redroot self-test` agree on. It imports nothing, so that both can load it.

/** pid.codes keeps this pair for tests. */
export const VENDOR_ID = 0x1209;
export const PRODUCT_ID = 0x0003;

/** It has one unary method, `Run`, whose request and response both have these fields. */
export const SERVICE_NAME = "redroot.SelfTest";
export const FIELDS = { step: [1, "uint"], data: [2, "bytes"] } as const;

/** What the device does with a request's data. If a step fails, the response's data says why, in UTF-8. */
export const Step = {
  /** Logs its length, and returns it. */
  Echo: 1,
  /** Sends it to the controller as an HCI command, and returns the event that answers. */
  Hci: 2,
  /** Stores it, reads it back and removes it. */
  Storage: 3,
  /**
   * Takes it as a P-256 public key. Returns the AES of its first block and its AES-CMAC, both under a key of
   * zeros, then a new public key, then the secret that the two keys share.
   */
  Crypto: 4,
  /** Returns the USB device's state, in UTF-8. */
  UsbState: 5,
} as const;
