/** 0 to 15. */
export type EndpointNumber = number;

/**
 * `D000NNNN`: a direction bit and an endpoint number (USB 2.0, table 9-13). Directions are the host's, so IN
 * (D = 1) carries data from the device.
 */
export type EndpointAddress = number;

export const Direction = Object.freeze({ Out: 0x00, In: 0x80 } as const);
export type Direction = (typeof Direction)[keyof typeof Direction];

export const CONTROL_OUT: EndpointAddress = 0x00;
export const CONTROL_IN: EndpointAddress = 0x80;

export const MAX_DEVICE_ADDRESS = 127;

const NUMBER_MASK = 0x0f;

/** Throws a RangeError unless `number` is 0 to 15. */
export function endpointAddress(number: EndpointNumber, direction: Direction): EndpointAddress {
  if ((number & NUMBER_MASK) !== number) throw new RangeError(`an endpoint number is 0 to 15, not ${number}`);
  return direction | number;
}

export function endpointNumber(address: EndpointAddress): EndpointNumber {
  return address & NUMBER_MASK;
}

export function endpointDirection(address: EndpointAddress): Direction {
  return (address & Direction.In) as Direction;
}

/** Whether this is one of the 32 addresses: the three reserved bits are clear. */
export function isEndpointAddress(value: number): boolean {
  return (value & (Direction.In | NUMBER_MASK)) === value;
}
