import type * as twin from "../kernels.js";

declare function native<Kernel>(name: string): Kernel;

export const writeValuePdu: typeof twin.writeValuePdu = native("redroot_gatt_write_value_pdu");
