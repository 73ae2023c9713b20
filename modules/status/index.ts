export { type ErrorStatus, Status, statusName, update } from "./status.js";
export {
  type Result,
  type StatusWithSize,
  TRY,
  ignoreError,
  isOk,
  sizeOf,
  statusOf,
  statusWithSize,
} from "./result.js";
