export { BulkStream, type BulkStreamOptions } from "./bulk-stream.js";
export {
  type Controller,
  type ControllerLimits,
  type EndpointConfig,
  type EndpointDataFunction,
  Event,
  type EventFunction,
  type SentFunction,
  type SetupFunction,
  type StatusUpdateFunction,
  TransferType,
} from "./controller.js";
export { type DeviceState, UsbDevice, type UsbDeviceOptions } from "./device.js";
export {
  Direction,
  type EndpointAddress,
  type EndpointNumber,
  endpointAddress,
  endpointDirection,
  endpointNumber,
  isEndpointAddress,
} from "./endpoint-address.js";
export type {
  Endpoint,
  FunctionBuilder,
  InEndpoint,
  InterfaceOptions,
  OutEndpoint,
  UsbFunction,
} from "./function.js";
export { Recipient, type Reply, type Request, type RequestHandler, RequestType } from "./request.js";
