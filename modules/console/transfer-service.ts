import type { ServerCall } from "../rpc/call.js";
import type { Handlers } from "../rpc/service.js";
import { isOk } from "../status/result.js";
import { Status } from "../status/status.js";
import { type Chunk, ChunkType, type Transfer } from "./protocol.js";
import { TRACE_RESOURCE_ID, TraceTransferHandler } from "./trace-transfer.js";
import { type TransferHandler, findTransferHandler } from "./transfer-handlers.js";

const VERSION_TWO = 2;
const MAX_CHUNK_DATA = 256;

interface Session {
  /** `{ sessionId }`, or in the legacy protocol `{ transferId }`. Every chunk carries it. */
  readonly name: Chunk;
  readonly handler: TransferHandler;
  readonly data: Uint8Array;
  offset: number;
  windowEnd: number;
  chunkSize: number;
  /** The last chunk has gone, and nothing more does unless the client asks again. */
  isSent: boolean;
}

/** The read side of `pw.transfer.Transfer`, in both versions of the protocol, for one transfer at a time. */
export class TransferService implements Handlers<typeof Transfer> {
  #session: Session | undefined;

  Read(call: ServerCall<Chunk, Chunk>): void {
    this.#end(Status.ABORTED);
    call.onMessage = (chunk) => {
      const reply = this.#onChunk(chunk);
      if (reply) call.write(reply);
    };
    call.onWritable = () => this.#sendData(call);
    call.onCompletionRequested = () => void call.finish();
  }

  /** Returns the reply, if there is one. */
  #onChunk(chunk: Chunk): Chunk | undefined {
    const sessionId = chunk.desiredSessionId ?? chunk.sessionId;
    const name =
      sessionId === undefined
        ? { transferId: (chunk.transferId ?? 0) >>> 0 }
        : { sessionId: sessionId >>> 0 };
    const session = this.#session;
    const isCurrent =
      session && session.name.sessionId === name.sessionId && session.name.transferId === name.transferId;
    if (chunk.type === ChunkType.COMPLETION_ACK) return undefined;
    if (chunk.status !== undefined) {
      if (isCurrent)
        this.#end(chunk.status <= Status.UNAUTHENTICATED ? (chunk.status as Status) : Status.UNKNOWN);
      // This is sent again if it was lost, when the session is already over.
      return sessionId === undefined ? undefined : { ...name, type: ChunkType.COMPLETION_ACK };
    }
    // The oldest clients send no types.
    if (chunk.type === ChunkType.START || (chunk.type === undefined && !isCurrent && !chunk.offset))
      return this.#start(name, chunk);
    return isCurrent ? this.#setWindow(session, chunk) : completion(name, Status.FAILED_PRECONDITION);
  }

  #start(name: Chunk, chunk: Chunk): Chunk | undefined {
    const resourceId = chunk.resourceId ?? chunk.transferId;
    const handler =
      findTransferHandler(resourceId) ?? (resourceId === TRACE_RESOURCE_ID && new TraceTransferHandler());
    if (!handler) return completion(name, Status.NOT_FOUND);
    this.#end(Status.ABORTED);
    const data = handler.prepareRead();
    if (!isOk(data)) return completion(name, data);
    const session = (this.#session = {
      name,
      handler,
      data,
      offset: 0,
      windowEnd: 0,
      chunkSize: MAX_CHUNK_DATA,
      isSent: true,
    });
    if (name.sessionId === undefined) return this.#setWindow(session, chunk);
    const initialOffset = Math.min(chunk.initialOffset ?? 0, data.length);
    return { ...name, type: ChunkType.START_ACK, resourceId, protocolVersion: VERSION_TWO, initialOffset };
  }

  #setWindow(
    session: Session,
    { type, offset = 0, pendingBytes, windowEndOffset, maxChunkSize }: Chunk,
  ): Chunk | undefined {
    const windowEnd = windowEndOffset || offset + (pendingBytes ?? 0);
    if (offset > session.data.length || windowEnd <= offset) {
      const status = offset > session.data.length ? Status.OUT_OF_RANGE : Status.RESOURCE_EXHAUSTED;
      this.#end(status);
      return completion(session.name, status);
    }
    if (type !== ChunkType.PARAMETERS_CONTINUE) {
      session.offset = offset;
      session.isSent = false;
    }
    session.windowEnd = windowEnd;
    if (maxChunkSize) session.chunkSize = Math.min(maxChunkSize, MAX_CHUNK_DATA);
    return undefined;
  }

  #sendData(call: ServerCall<Chunk, Chunk>): boolean {
    const session = this.#session;
    if (!session || session.isSent || session.offset >= session.windowEnd) return false;
    const { name, data, offset } = session;
    session.offset = Math.min(offset + session.chunkSize, session.windowEnd, data.length);
    session.isSent = session.offset === data.length;
    const remainingBytes = data.length - session.offset;
    call.write({
      ...name,
      type: ChunkType.DATA,
      offset,
      data: data.subarray(offset, session.offset),
      remainingBytes,
    });
    return true;
  }

  #end(status: Status): void {
    const session = this.#session;
    this.#session = undefined;
    session?.handler.finalizeRead(status);
  }
}

function completion(name: Chunk, status: Status): Chunk {
  return { ...name, type: ChunkType.COMPLETION, status };
}
