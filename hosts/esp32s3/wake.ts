// Over native/redroot_esp_wake.c.
declare function native<Kernel>(name: string): Kernel;

/** What can wake the machine. */
export const Source = Object.freeze({ Console: 0, Hci: 1, Usb: 2 } as const);
export type Source = (typeof Source)[keyof typeof Source];

/** Sets the one function that runs, on a turn of its own, when the source may have news. */
export const listen: (source: Source, listener: (() => void) | undefined) => void =
  native("redroot_esp_listen");

/** Asks for such a turn. */
export const wake: (source: Source) => void = native("redroot_esp_wake");
