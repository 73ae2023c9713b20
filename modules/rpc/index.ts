export type { ServerCall } from "./call.js";
export { type Message, type Schema, decodeMessage, encodeMessage, message } from "./protobuf.js";
export { RpcServer, type RpcServerOptions } from "./server.js";
export { type Handlers, MethodType, type Service, service } from "./service.js";
