export { BatteryService, type BatteryServiceOptions } from "./battery.js";
export {
  type DeviceInfo,
  DeviceInfoService,
  type DeviceInfoServiceOptions,
  type PnpId,
  type SystemId,
} from "./device-information.js";
export { UART_SERVICE_UUID, UartService, type UartServiceOptions } from "./uart.js";
