export type { AdvertisingOptions } from "./advertiser.js";
export type { AdvertisingData } from "./advertising-data.js";
export type { Connection } from "./connection.js";
export { Peripheral, type PeripheralOptions } from "./peripheral.js";
export type { ParameterRequest } from "./signaling.js";
