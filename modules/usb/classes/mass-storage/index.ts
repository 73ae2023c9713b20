export { type BlockDevice, RamDisk } from "./block-device.js";
export { MassStorage, type MassStorageOptions } from "./mass-storage.js";
