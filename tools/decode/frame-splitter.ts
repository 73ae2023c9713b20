import { type Frame, FrameDecoder } from "../../modules/hdlc/decoder.js";
import { FLAG, UI_CONTROL, encodeHeader, maxFrameSize } from "../../modules/hdlc/protocol.js";
import { RPC_ADDRESS } from "../../modules/console/protocol.js";
import { isOk } from "../../modules/status/result.js";

export interface FrameSplitterHandlers {
  onFrame(frame: Frame): void;
  onText(bytes: Uint8Array): void;
  /** This many bytes looked like a frame, and were not one. */
  onDamage(size: number): void;
}

const MAX_PAYLOAD_SIZE = 4096;
const RPC_HEADER = encodeHeader(RPC_ADDRESS);
/** A frame's control byte is among its first bytes, if its address is below 2^14 or a byte was inserted. */
const HEADER_SIZE = 3;
/** A damaged frame holds shorter runs of printable bytes by chance. */
const MIN_SALVAGED_TEXT = 12;

function isPrintable(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 0x09 || byte === 0x0a || byte === 0x0d || byte === 0x1b;
}

function looksLikeText(bytes: Uint8Array): boolean {
  // eslint-disable-next-line no-control-regex
  return bytes.at(-1) === 0x0a || !/[\0-\x06\ufffd]/.test(new TextDecoder().decode(bytes));
}

/**
 * Separates HDLC frames from the plain text between them. The flag is also the character `~`, so it takes the
 * bytes after a flag to tell which it was. Text is otherwise passed on in the call that brings it.
 */
export class FrameSplitter {
  readonly #handlers: FrameSplitterHandlers;
  readonly #decoder = new FrameDecoder({ maxPayloadSize: MAX_PAYLOAD_SIZE });
  /** The bytes since the last flag that have not been passed on. */
  readonly #held = new Uint8Array(maxFrameSize(HEADER_SIZE, MAX_PAYLOAD_SIZE));
  #size = 0;
  #sinceFlag = HEADER_SIZE;
  #previous = 0;
  #isInFrame = false;
  /** The last flag closed no frame, so it was a `~` unless it opens one. */
  #isFlagUnclaimed = false;
  /** These bytes may be the rest of a frame whose start is missing. */
  #isSuspect = true;

  constructor(handlers: FrameSplitterHandlers) {
    this.#handlers = handlers;
  }

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === FLAG) this.#onFlag();
      else {
        if (!this.#isInFrame) this.#lookForFrame(byte);
        this.#decoder.process(byte);
        this.#held[this.#size++] = byte;
        if (this.#size === this.#held.length) this.#release();
      }
      this.#previous = byte;
    }
    if (!this.#isInFrame && this.#sinceFlag >= HEADER_SIZE) this.#release();
  }

  /** The stream has gone quiet: passes on any text that is being held. A frame in progress can still end. */
  flush(): void {
    if (!this.#isInFrame) return this.#release();
    let start = this.#size;
    while (start > 0 && isPrintable(this.#held[start - 1])) start--;
    if (this.#size - start < MIN_SALVAGED_TEXT) return;
    // A panic has cut the frame short. If that is wrong, the decoder still has every byte.
    this.#release();
  }

  /** The stream has ended. Another may follow. */
  end(): void {
    this.#release();
    this.#decoder.clear();
    this.#isSuspect = true;
  }

  #lookForFrame(byte: number): void {
    const isAtStart = this.#sinceFlag === 0 && byte === RPC_HEADER[0];
    const hasControl = this.#sinceFlag++ < HEADER_SIZE && byte === UI_CONTROL;
    if (byte === UI_CONTROL && this.#previous === RPC_HEADER[0]) {
      // The opening flag is damaged, or the text before it has been shown; the frame itself may be whole.
      this.#size = Math.max(this.#size - 1, 0);
      this.#release();
      this.#decoder.clear();
      this.#decoder.process(RPC_HEADER[0]);
      this.#isInFrame = true;
    } else if (isAtStart || hasControl) this.#isInFrame = true;
  }

  #onFlag(): void {
    const frame = this.#decoder.process(FLAG);
    if (this.#isSuspect && !looksLikeText(this.#held.subarray(0, this.#size))) this.#isInFrame = true;
    const wasFrame = this.#isInFrame || isOk(frame);
    if (isOk(frame)) {
      this.#size = 0;
      this.#handlers.onFrame(frame);
    } else this.#release();
    this.#isSuspect = wasFrame && !isOk(frame);
    this.#isFlagUnclaimed = !wasFrame;
    this.#isInFrame = false;
    this.#sinceFlag = 0;
  }

  /** Passes on what is held: as text, or as damage with whatever text can be saved from it. */
  #release(): void {
    const held = this.#held.subarray(0, this.#size);
    if (this.#isInFrame) this.#salvage(held);
    else {
      if (this.#isFlagUnclaimed) this.#handlers.onText(Uint8Array.of(FLAG));
      if (held.length) this.#handlers.onText(held);
      this.#isSuspect &&= !held.length;
    }
    this.#size = 0;
    this.#isInFrame = this.#isFlagUnclaimed = false;
  }

  #salvage(bytes: Uint8Array): void {
    let damageStart = 0;
    for (let start = 0, end = 0; end <= bytes.length; end++) {
      if (end < bytes.length && isPrintable(bytes[end])) continue;
      if (end - start >= MIN_SALVAGED_TEXT) {
        if (start > damageStart) this.#handlers.onDamage(start - damageStart);
        this.#handlers.onText(bytes.subarray(start, end));
        damageStart = end;
      }
      start = end + 1;
    }
    if (bytes.length > damageStart) this.#handlers.onDamage(bytes.length - damageStart);
  }
}
