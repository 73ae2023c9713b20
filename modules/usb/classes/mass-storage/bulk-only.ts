// USB Mass Storage Class, Bulk-Only Transport 1.0.
import { readUint32, writeUint32 } from "../../../bytes/integers.js";
import {
  Direction,
  type Endpoint,
  type FunctionBuilder,
  type InEndpoint,
  type OutEndpoint,
  TransferType,
} from "../../index.js";
import type { Scsi } from "./scsi.js";

// The command block wrapper (5.1) and the command status wrapper (5.2) begin alike.
const SIGNATURE = 0;
const TAG = 4;
const CBW_SIGNATURE = 0x43425355;
const CBW_DATA_LENGTH = 8;
const CBW_FLAGS = 12;
const CBW_LUN = 13;
const CBW_COMMAND_LENGTH = 14;
const CBW_COMMAND = 15;
const CBW_SIZE = 31;
const CSW_SIGNATURE = 0x53425355;
const CSW_RESIDUE = 8;
const CSW_STATUS = 12;
const CSW_SIZE = 13;

const CommandStatus = Object.freeze({ Passed: 0, Failed: 1, PhaseError: 2 } as const);
const Stage = Object.freeze({ Command: 0, DataIn: 1, DataOut: 2, Status: 3, NeedsReset: 4 } as const);

/** Carries one command after another between the host and the SCSI target. */
export class BulkOnlyTransport {
  readonly in: InEndpoint;
  readonly out: OutEndpoint;
  readonly #scsi: Scsi;
  readonly #status = new Uint8Array(CSW_SIZE);
  #stage: number = Stage.Command;
  /** Where the host expects data, and how much it has yet to see move. */
  #pipe: Endpoint;
  #residue = 0;

  constructor(builder: FunctionBuilder, scsi: Scsi) {
    const options = { type: TransferType.Bulk, maxTransferSize: scsi.chunkSize };
    this.#scsi = scsi;
    this.#pipe = this.in = builder.addInEndpoint({
      ...options,
      onReady: () => this.#onReady(Stage.DataIn),
      onSent: () => (this.#stage === Stage.DataIn ? this.#moveData() : this.#enter(Stage.Command)),
    });
    this.out = builder.addOutEndpoint({
      ...options,
      onReady: () => this.#onReady(Stage.DataOut),
      onReceive: (data) => (this.#stage === Stage.DataOut ? this.#onData(data) : this.#onCommand(data)),
    });
    writeUint32(this.#status, SIGNATURE, CSW_SIGNATURE);
  }

  /** Gets ready for a command. Halts stay until the host clears them (3.1). */
  reset(): void {
    this.in.cancel();
    if (this.#stage === Stage.DataOut) this.out.cancel();
    this.#enter(Stage.Command);
  }

  /** If an endpoint is halted, `#onReady` comes back here once it is not. */
  #enter(stage: number): void {
    this.#stage = stage;
    if (stage === Stage.Command) this.out.receive(this.out.maxPacketSize);
    else if (stage === Stage.Status) this.in.send(this.#status);
    else if (stage === Stage.NeedsReset) {
      this.in.halt();
      this.out.halt();
    }
  }

  #onReady(dataStage: number): void {
    // The host has halted the endpoint in the middle of the data, some of which is lost.
    if (this.#stage === dataStage) this.#finish(CommandStatus.PhaseError);
    else this.#enter(this.#stage);
  }

  #onCommand(cbw: Uint8Array): void {
    if (cbw.length !== CBW_SIZE || readUint32(cbw, SIGNATURE) !== CBW_SIGNATURE)
      return this.#enter(Stage.NeedsReset);
    const scsi = this.#scsi;
    const isIn = (cbw[CBW_FLAGS] & Direction.In) !== 0;
    const length = cbw[CBW_COMMAND_LENGTH];
    const isMeaningful = cbw[CBW_LUN] === 0 && length > 0 && CBW_COMMAND + length <= CBW_SIZE;
    writeUint32(this.#status, TAG, readUint32(cbw, TAG));
    this.#residue = readUint32(cbw, CBW_DATA_LENGTH);
    this.#pipe = isIn ? this.in : this.out;
    this.#stage = isIn ? Stage.DataIn : Stage.DataOut;
    scsi.begin(isMeaningful ? cbw.subarray(CBW_COMMAND) : undefined);
    // Cases 2, 3, 7, 8, 10 and 13 of section 6.7: the device needs more than the host expects.
    if (scsi.remaining > 0 && (scsi.remaining > this.#residue || scsi.isWrite === isIn))
      this.#finish(CommandStatus.PhaseError);
    else this.#moveData();
  }

  #moveData(): void {
    const scsi = this.#scsi;
    if (scsi.remaining > 0 && scsi.isWrite) return void this.out.receive(scsi.nextLength);
    const chunk = scsi.remaining > 0 ? scsi.read() : undefined;
    if (!chunk) return this.#finish(scsi.hasFailed ? CommandStatus.Failed : CommandStatus.Passed);
    if (this.in.isReady) this.#residue -= chunk.length;
    this.in.send(chunk);
  }

  #onData(data: Uint8Array): void {
    this.#residue -= data.length;
    if (data.length !== this.#scsi.nextLength) return this.#finish(CommandStatus.PhaseError);
    this.#scsi.write(data);
    this.#moveData();
  }

  #finish(status: number): void {
    writeUint32(this.#status, CSW_RESIDUE, this.#residue);
    this.#status[CSW_STATUS] = status;
    // Cases 4, 5, 9 and 11, and any failure: a halt tells the host that no more data will move.
    if (this.#residue > 0) this.#pipe.halt();
    this.#enter(Stage.Status);
  }
}
