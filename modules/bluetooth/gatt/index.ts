export { AttError } from "./att.js";
export { GattServer, type GattServerOptions } from "./server.js";
export { type SimpleCharacteristic, SimpleService, type SimpleServiceOptions } from "./simple-service.js";
export type {
  AttBearer,
  AttLink,
  CharacteristicInfo,
  DescriptorInfo,
  LocalService,
  LocalServiceDelegate,
  LocalServiceInfo,
  PeerId,
  ReadAnswer,
  Security,
  WriteAnswer,
} from "./types.js";
export type { Uuid } from "./uuid.js";
