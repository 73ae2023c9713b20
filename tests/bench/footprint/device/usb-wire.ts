// Between usb.ts and ../usb-host.ts: a kind, an endpoint and a 16-bit length, then any bytes.
export const HEADER_SIZE = 4;
export const KIND = 0;
export const ENDPOINT = 1;
export const LENGTH = 2;

/** From the device. Only SEND has bytes. */
export const Call = Object.freeze({ SEND: 0, RECEIVE: 1, STALL: 2 });
/** From the host. */
export const Report = Object.freeze({ RESET: 0, SETUP: 1, SENT: 2, RECEIVED: 3 });
