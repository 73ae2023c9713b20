// The Battery Service, version 1.0.
import { Status } from "../../status/index.js";
import { checkInteger } from "../gatt/check.js";
import { valueFrom } from "../gatt/reads.js";
import type { GattServer } from "../gatt/server.js";
import type { LocalService } from "../gatt/types.js";

const BATTERY_SERVICE = 0x180f;
const BATTERY_LEVEL = 0x2a19;
const FULL = 100;

export interface BatteryServiceOptions {
  readonly server: GattServer;
  /** Percent; 100 unless given. */
  readonly level?: number;
}

/** Making one publishes it. */
export class BatteryService {
  readonly #level: Uint8Array;
  readonly #service: LocalService;

  constructor({ server, level = FULL }: BatteryServiceOptions) {
    this.#level = Uint8Array.of(checkInteger("level", level, 0, FULL));
    this.#service = server.publishService(
      {
        uuid: BATTERY_SERVICE,
        characteristics: [{ handle: 0, uuid: BATTERY_LEVEL, read: "open", notify: "open" }],
      },
      { readValue: (_peerId, _handle, offset) => valueFrom(this.#level, offset) },
    );
    this.#service.onWritable = () => this.#service.notify(0, this.#level);
  }

  get level(): number {
    return this.#level[0];
  }

  /**
   * Rounds to a whole percent and, if that is a change, notifies subscribers as soon as there is room. Gives
   * OK, or OUT_OF_RANGE outside 0 to 100.
   */
  setLevel(percent: number): Status {
    if (!(percent >= 0 && percent <= FULL)) return Status.OUT_OF_RANGE;
    const level = Math.round(percent);
    if (level === this.#level[0]) return Status.OK;
    this.#level[0] = level;
    this.#service.notify(0, this.#level);
    return Status.OK;
  }

  close(): void {
    this.#service.close();
  }
}
