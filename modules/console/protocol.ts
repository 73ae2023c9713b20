// The console's services: Pigweed's, from its .proto files, and one of Redroot's. docs/console.md lists them.
import { Empty, type Message, message } from "../rpc/protobuf.js";
import { MethodType, service } from "../rpc/service.js";

const { UNARY, SERVER_STREAMING, BIDIRECTIONAL_STREAMING } = MethodType;

/** HDLC addresses. */
export const RPC_ADDRESS = 82;
export const TEXT_ADDRESS = 1;

/** The largest packet that a Redroot device sends or takes. */
export const MAX_PACKET_SIZE = 512;

// pw_log/log.proto

/**
 * pw_log leaves the unit of time open, and Pigweed's console assumes milliseconds. A client may ask for
 * another form in field 15, and a batch in another form says so in the same field.
 */
export const TimeFormat = Object.freeze({
  MILLISECONDS: 0,
  MICROSECONDS: 1,
  /** The most compact: only a batch's first time is absolute, and a token stands for its module too. */
  MICROSECOND_DELTAS: 2,
} as const);

export { LogEntry } from "../rpc/log-entry.js";
export const LogRequest = message({ timeFormat: [15, "uint"] });
export const LogEntries = message({
  entries: [1, "repeated bytes"],
  firstEntrySequenceId: [2, "uint"],
  timeFormat: [15, "uint"],
});
export const Logs = service("pw.log.Logs", { Listen: [SERVER_STREAMING, LogRequest, LogEntries] });

export const FilterAction = Object.freeze({ INACTIVE: 0, KEEP: 1, DROP: 2 } as const);
export const FilterRule = message({
  leastLevel: [1, "uint"],
  module: [2, "bytes"],
  anyFlags: [3, "uint"],
  action: [4, "uint"],
  thread: [5, "bytes"],
});
export const Filter = message({ rules: [1, "repeated bytes"] });
export const Filters = service("pw.log.Filters", {
  SetFilter: [UNARY, message({ filterId: [1, "bytes"], filter: [2, "bytes"] }), Empty],
  GetFilter: [UNARY, message({ filterId: [1, "bytes"] }), Filter],
  ListFilterIds: [UNARY, Empty, message({ filterIds: [1, "repeated bytes"] })],
});

// pw_trace_protos/trace_rpc.proto and trace_service.proto

const TraceEnable = message({ enable: [1, "uint"] });
export const TraceRpc = service("pw.trace.TraceService", {
  Enable: [UNARY, TraceEnable, TraceEnable],
  IsEnabled: [UNARY, Empty, TraceEnable],
  GetTraceData: [SERVER_STREAMING, Empty, message({ data: [1, "bytes"] })],
});

export const EPOCH_UNKNOWN = 0;
/** A tick lasts numerator / denominator seconds. */
export const ClockParameters = message({
  numerator: [1, "uint"],
  denominator: [2, "uint"],
  epoch: [3, "uint"],
});
export const TraceCapture = service("pw.trace.proto.TraceService", {
  Start: [UNARY, Empty, Empty],
  Stop: [UNARY, Empty, message({ fileId: [1, "uint"] })],
  GetClockParameters: [UNARY, Empty, message({ clockParameters: [1, "bytes"] })],
});

// pw_transfer/transfer.proto

export const ChunkType = Object.freeze({
  DATA: 0,
  START: 1,
  PARAMETERS_RETRANSMIT: 2,
  PARAMETERS_CONTINUE: 3,
  COMPLETION: 4,
  COMPLETION_ACK: 5,
  START_ACK: 6,
  START_ACK_CONFIRMATION: 7,
} as const);

export const Chunk = message({
  transferId: [1, "uint"],
  pendingBytes: [2, "uint"],
  maxChunkSize: [3, "uint"],
  offset: [5, "uint"],
  data: [6, "bytes"],
  remainingBytes: [7, "uint"],
  status: [8, "uint"],
  windowEndOffset: [9, "uint"],
  type: [10, "uint"],
  resourceId: [11, "uint"],
  sessionId: [12, "uint"],
  protocolVersion: [13, "uint"],
  desiredSessionId: [14, "uint"],
  initialOffset: [15, "uint"],
});
export type Chunk = Message<typeof Chunk>;
export const Transfer = service("pw.transfer.Transfer", { Read: [BIDIRECTIONAL_STREAMING, Chunk, Chunk] });

// Redroot's own

export const DeviceInfo = message({
  /** Some of the build's tokens, 4 bytes each. The call's messages hold them all between them. */
  buildTokens: [1, "bytes"],
  /** In microseconds; only in the first message. */
  uptime: [2, "uint"],
  /** Set in the first message after the device has started. */
  isBoot: [3, "uint"],
});
export const TraceBatch = message({
  /** Whole events, as in a trace file. */
  events: [1, "bytes"],
  /** The time from which the first event's delta counts. */
  baseTicks: [2, "uint"],
  ticksPerSecond: [3, "uint"],
  /** How many events came before these, modulo 2^32. A gap is events that were lost. */
  firstEventId: [4, "uint"],
});
export const Device = service("redroot.Device", {
  GetInfo: [SERVER_STREAMING, Empty, DeviceInfo],
  /** Empties the trace buffer, and with `follow` goes on doing so. */
  ReadTrace: [SERVER_STREAMING, message({ follow: [1, "uint"] }), TraceBatch],
});
