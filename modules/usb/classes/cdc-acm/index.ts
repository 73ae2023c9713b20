export { CdcAcm, type CdcAcmOptions, type LineState, SerialState } from "./cdc-acm.js";
