import { Status } from "../../../status/index.js";
import { type BlockDevice, isWithin } from "./block-device.js";
import {
  type DriveIdentity,
  Operation,
  Sense,
  capacityData,
  formatCapacitiesData,
  inquiryData,
  modeData,
  readBig16,
  readBig32,
  senseData,
} from "./scsi-data.js";

const MIN_CHUNK_SIZE = 2048;
// Offsets and bits in a command block.
const FLAGS = 1;
const PAGE = 2;
const BLOCK = 2;
const INQUIRY_LENGTH = 3;
const SHORT_LENGTH = 4;
const ACTION = 4;
const LONG_LENGTH = 7;
const VITAL_PRODUCT_DATA = 1;
const BYTE_CHECK = 2;
const PREVENT = 1;
const START = 1;
const LOAD_OR_EJECT = 2;

export interface ScsiOptions extends DriveIdentity {
  readonly blockDevice: BlockDevice;
  /** Refuses the host's writes. */
  readonly isReadOnly?: boolean;
  /** The host has ejected the medium, so the app may now write to it. */
  readonly onEject?: () => void;
}

/** A disk with a removable medium. After `begin`, the transport moves `remaining` bytes in chunks. */
export class Scsi {
  isInserted = true;
  /** The host has asked that the medium stay in. */
  isLocked = false;
  remaining = 0;
  isWrite = false;
  hasFailed = false;
  readonly #options: ScsiOptions;
  readonly #inquiry: Uint8Array;
  readonly #buffer: Uint8Array;
  #sense: number = Sense.None;
  /** The host has yet to be told that the medium went out and came back. */
  #hasChanged = false;
  #reply: Uint8Array | undefined;
  #block = 0;

  constructor(options: ScsiOptions) {
    this.#options = options;
    this.#inquiry = inquiryData(options);
    this.#buffer = new Uint8Array(Math.max(options.blockDevice.blockSize, MIN_CHUNK_SIZE));
  }

  get chunkSize(): number {
    return this.#buffer.length;
  }

  get nextLength(): number {
    return Math.min(this.remaining, this.chunkSize);
  }

  eject(): void {
    this.isInserted = this.isLocked = false;
    this.#hasChanged = true;
  }

  /** Starts a command. Undefined stands for one that the transport could make no sense of. */
  begin(command: Uint8Array | undefined): void {
    this.remaining = 0;
    this.isWrite = false;
    this.#reply = undefined;
    this.#conclude(command ? this.#execute(command) : Sense.InvalidField);
  }

  /** The next chunk, or undefined if the command has failed. */
  read(): Uint8Array | undefined {
    const chunk = (this.#reply ?? this.#buffer).subarray(0, this.nextLength);
    if (this.#reply) this.remaining = 0;
    else this.#transfer(chunk);
    return this.hasFailed ? undefined : chunk;
  }

  write(chunk: Uint8Array): void {
    this.#transfer(chunk);
  }

  #transfer(chunk: Uint8Array): void {
    const { blockDevice } = this.#options;
    // The app may have taken the medium away since the command began.
    const sense = this.#checkMedium();
    if (sense !== Sense.None) return this.#conclude(sense);
    const status = this.isWrite
      ? blockDevice.write(this.#block, chunk)
      : blockDevice.read(this.#block, chunk);
    if (status !== Status.OK) return this.#conclude(this.isWrite ? Sense.WriteError : Sense.ReadError);
    this.#block += chunk.length / blockDevice.blockSize;
    this.remaining -= chunk.length;
  }

  #conclude(sense: number): void {
    this.#sense = sense;
    this.hasFailed = sense !== Sense.None;
    if (this.hasFailed) this.remaining = 0;
  }

  /** Returns the Sense. `Sense.None` is 0, so `||` goes on only after a success. */
  #execute(command: Uint8Array): number {
    const { blockDevice, isReadOnly = false } = this.#options;
    const { blockCount, blockSize } = blockDevice;
    const longLength = readBig16(command, LONG_LENGTH);
    switch (command[0]) {
      case Operation.TestUnitReady:
      case Operation.SynchronizeCache:
        return this.#checkMedium();
      case Operation.RequestSense:
        return this.#answer(senseData(this.#sense), command[SHORT_LENGTH]);
      case Operation.Inquiry:
        if (command[FLAGS] & VITAL_PRODUCT_DATA || command[PAGE]) return Sense.InvalidField;
        return this.#answer(this.#inquiry, readBig16(command, INQUIRY_LENGTH));
      case Operation.ModeSense6:
        return this.#answer(modeData(false, command[PAGE], isReadOnly), command[SHORT_LENGTH]);
      case Operation.ModeSense10:
        return this.#answer(modeData(true, command[PAGE], isReadOnly), longLength);
      case Operation.StartStopUnit:
        return this.#startOrStop(command[ACTION]);
      case Operation.PreventAllowRemoval:
        this.isLocked = this.isInserted && (command[ACTION] & PREVENT) !== 0;
        return Sense.None;
      case Operation.ReadFormatCapacities:
        return this.#answer(formatCapacitiesData(blockCount, blockSize, this.isInserted), longLength);
      case Operation.ReadCapacity:
        return this.#checkMedium() || this.#answer(capacityData(blockCount, blockSize), Infinity);
      case Operation.Read10:
        return this.#checkMedium() || this.#seek(command, true);
      case Operation.Write10:
        this.isWrite = true;
        return this.#checkMedium() || (isReadOnly ? Sense.WriteProtected : this.#seek(command, true));
      case Operation.Verify10:
        return (
          this.#checkMedium() ||
          (command[FLAGS] & BYTE_CHECK ? Sense.InvalidField : this.#seek(command, false))
        );
    }
    return Sense.InvalidOperation;
  }

  #checkMedium(): number {
    if (!this.isInserted) return Sense.MediumNotPresent;
    if (!this.#hasChanged) return Sense.None;
    this.#hasChanged = false;
    return Sense.MediumChanged;
  }

  #answer(reply: Uint8Array | undefined, allocationLength: number): number {
    if (!reply) return Sense.InvalidField;
    this.#reply = reply;
    this.remaining = Math.min(reply.length, allocationLength);
    return Sense.None;
  }

  #seek(command: Uint8Array, movesData: boolean): number {
    const { blockDevice } = this.#options;
    const length = readBig16(command, LONG_LENGTH) * blockDevice.blockSize;
    this.#block = readBig32(command, BLOCK);
    if (movesData) this.remaining = length;
    return isWithin(blockDevice, this.#block, length) ? Sense.None : Sense.BlockOutOfRange;
  }

  #startOrStop(action: number): number {
    // Only the app can put the medium back, since it may be writing to it.
    if (action & START) return this.isInserted ? Sense.None : Sense.MediumNotPresent;
    if (!(action & LOAD_OR_EJECT) || !this.isInserted) return Sense.None;
    if (this.isLocked) return Sense.RemovalPrevented;
    this.eject();
    this.#options.onEject?.();
    return Sense.None;
  }
}
