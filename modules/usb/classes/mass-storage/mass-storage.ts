import { Status } from "../../../status/index.js";
import { inRange } from "../../descriptors.js";
import {
  Direction,
  type FunctionBuilder,
  Recipient,
  type Reply,
  type Request,
  RequestType,
  type UsbFunction,
} from "../../index.js";
import type { BlockDevice } from "./block-device.js";
import { BulkOnlyTransport } from "./bulk-only.js";
import { Scsi, type ScsiOptions } from "./scsi.js";

const SCSI_OVER_BULK_ONLY = Object.freeze({ classCode: 0x08, subclass: 0x06, protocol: 0x50 });
const GET_MAX_LUN = 0xfe;
const RESET = 0xff;
const BLOCK_SIZES: readonly number[] = Object.freeze([512, 1024, 2048, 4096]);

export interface MassStorageOptions extends ScsiOptions {
  readonly name?: string;
  /** Whether the host has the medium at first. Default true. */
  readonly isInserted?: boolean;
}

function onRequest(
  { direction, type, recipient, code, value, length }: Request,
  transport: BulkOnlyTransport,
): Reply {
  if (type !== RequestType.Class || recipient !== Recipient.Interface || value !== 0) return false;
  if (direction === Direction.In) return code === GET_MAX_LUN && length === 1 && Uint8Array.of(0);
  if (code !== RESET || length !== 0) return false;
  transport.reset();
  return true;
}

/**
 * A drive with a removable medium. It takes one IN endpoint and one OUT.
 *
 * A host caches what it has mounted, so a second writer would corrupt the file system. The drive is itself a
 * BlockDevice, which refuses writes while the host has the medium: give the app's file system the drive.
 */
export class MassStorage implements UsbFunction, BlockDevice {
  readonly blockSize: number;
  readonly blockCount: number;
  readonly #options: MassStorageOptions;
  readonly #scsi: Scsi;

  constructor(options: MassStorageOptions) {
    const { blockSize, blockCount } = options.blockDevice;
    if (!BLOCK_SIZES.includes(blockSize))
      throw new RangeError(`blockSize must be 512, 1024, 2048 or 4096, not ${blockSize}`);
    this.blockSize = blockSize;
    this.blockCount = inRange("blockCount", blockCount, 1, 0xffffffff);
    this.#options = options;
    this.#scsi = new Scsi(options);
    if (options.isInserted === false) this.#scsi.eject();
  }

  /** Whether the host has the medium. */
  get isInserted(): boolean {
    return this.#scsi.isInserted;
  }

  /** Gives the medium to the host, which is told to read it afresh. */
  insert(): void {
    this.#scsi.isInserted = true;
  }

  /**
   * Takes the medium from the host.
   *
   * - OK
   * - FAILED_PRECONDITION: the host has locked it in, as Linux does while it is mounted, and there is no `force`.
   */
  eject({ force = false }: { force?: boolean } = {}): Status {
    if (this.#scsi.isLocked && !force) return Status.FAILED_PRECONDITION;
    this.#scsi.eject();
    return Status.OK;
  }

  /** Returns what the block device does. While the host has the medium, its writes may be half done. */
  read(block: number, buffer: Uint8Array): Status {
    return this.#options.blockDevice.read(block, buffer);
  }

  /** Returns FAILED_PRECONDITION while the host has the medium, and otherwise what the block device does. */
  write(block: number, bytes: Uint8Array): Status {
    return this.isInserted ? Status.FAILED_PRECONDITION : this.#options.blockDevice.write(block, bytes);
  }

  describe(builder: FunctionBuilder): void {
    const transport = new BulkOnlyTransport(builder, this.#scsi);
    builder.addInterface({
      ...SCSI_OVER_BULK_ONLY,
      name: this.#options.name,
      endpoints: [transport.in, transport.out],
      onRequest: (request) => onRequest(request, transport),
      onSetting: () => {
        this.#scsi.isLocked = false;
        transport.reset();
      },
    });
  }
}
