import type { Alarm, Clock } from "../../clock/index.js";
import type { LinkLayer } from "./link-layer.js";

/** How often a scanner that does not filter duplicates hears an advertiser again. */
const REPORT_INTERVAL_MS = 100;

/** The air between virtual controllers. All are in range of each other, and nothing is lost. */
export interface VirtualRadio {
  close(): void;
}

/** A VirtualRadio as its controllers see it. */
export class Radio implements VirtualRadio {
  readonly clock: Clock;
  readonly #alarm: Alarm;
  #stations: LinkLayer[] = [];

  constructor({ clock }: { clock: Clock }) {
    this.clock = clock;
    this.#alarm = clock.alarm(() => this.#advertise());
  }

  join(station: LinkLayer): void {
    this.#stations.push(station);
  }

  leave(station: LinkLayer): void {
    this.#stations = this.#stations.filter((other) => other !== station);
  }

  /** Someone has begun to advertise, scan or connect. */
  wake(): void {
    this.#alarm.set(0);
  }

  close(): void {
    this.#alarm.close();
  }

  #advertise(): void {
    for (const listener of this.#stations)
      for (const advertiser of this.#stations) {
        if (advertiser === listener || !advertiser.isAdvertising) continue;
        listener.hear(advertiser);
        if (listener.wantsDuplicates) this.#alarm.set(REPORT_INTERVAL_MS);
      }
  }
}

export const VirtualRadio: new (options: { clock: Clock }) => VirtualRadio = Radio;
