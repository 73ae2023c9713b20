import { hash } from "../tokenizer/hash.js";
import type { ServerCall } from "./call.js";
import type { Message, Schema } from "./protobuf.js";

export const MethodType = Object.freeze({
  UNARY: 0,
  SERVER_STREAMING: 1,
  CLIENT_STREAMING: 2,
  BIDIRECTIONAL_STREAMING: 3,
} as const);
export type MethodType = (typeof MethodType)[keyof typeof MethodType];

export interface Method<Request extends object = object, Response extends object = object> {
  readonly name: string;
  readonly serviceId: number;
  readonly methodId: number;
  readonly type: MethodType;
  readonly request: Schema<Request>;
  readonly response: Schema<Response>;
}

/** Methods, by their names in the .proto file. */
export type Service = Readonly<Record<string, Method>>;

type Signatures = Readonly<Record<string, readonly [type: MethodType, request: Schema, response: Schema]>>;

type Methods<S extends Signatures> = {
  readonly [Name in keyof S]: Method<Message<S[Name][1]>, Message<S[Name][2]>>;
};

/** Describes a service: `service("pw.rpc.EchoService", { Echo: [MethodType.UNARY, Text, Text] })`. */
export function service<const S extends Signatures>(fullName: string, signatures: S): Methods<S> {
  const methods = Object.entries(signatures).map(([name, [type, request, response]]) => [
    name,
    Object.freeze({ name, serviceId: hash(fullName), methodId: hash(name), type, request, response }),
  ]);
  return Object.freeze(Object.fromEntries(methods)) as Methods<S>;
}

/**
 * What implements a service: a function for each method. `request` is valid only until it returns, and is
 * empty when the client streams.
 */
export type Handlers<S extends Service> = {
  [Name in keyof S]: S[Name] extends Method<infer Request, infer Response>
    ? (call: ServerCall<Request, Response>, request: Request) => void
    : never;
};

/** Whether a packet belongs to a method. */
export function isFor(method: Method, packet: { serviceId?: number; methodId?: number }): boolean {
  return method.serviceId === packet.serviceId && method.methodId === packet.methodId;
}
