import { PacketType } from "redroot/bluetooth/hci";
import { type L2capChannel, L2capChannelEvent, type ProxyHost } from "redroot/bluetooth/proxy";
import type { Alarm, Clock } from "redroot/clock";
import { logger } from "redroot/log";
import { Status, isOk, statusName } from "redroot/status";

const log = logger("DONGLE");

/** The vendor command. It has a connection handle, an attribute handle and a period in ms; 0 stops. */
const NOTIFY = 0xfc01;
const OPCODE = 1;
const CONNECTION = 4;
const ATTRIBUTE = 6;
const PERIOD = 8;
const COMMAND_SIZE = 10;

const COMMAND_COMPLETE = 0x0e;
const SUCCESS = 0x00;
const UNKNOWN_CONNECTION = 0x02;
const INVALID_PARAMETERS = 0x12;

/** Hundredths of a degree Celsius. It stands in for a real sensor. */
function readTemperature(clock: Clock): number {
  return 2100 + Math.round(150 * Math.sin(clock.now() / 10e6));
}

/** Sends the temperature to the connection and attribute that the computer last named. */
export class Notifier {
  readonly #proxy: ProxyHost;
  readonly #clock: Clock;
  readonly #alarm: Alarm;
  /** A sequence number and the temperature, 16 bits each. */
  readonly #value = new Uint8Array(4);
  readonly #fields = new DataView(this.#value.buffer);
  #channel: L2capChannel | undefined;
  #period = 0;
  #sequence = 0;

  constructor(proxy: ProxyHost, clock: Clock) {
    this.#proxy = proxy;
    this.#clock = clock;
    this.#alarm = clock.alarm(() => this.#send());
  }

  /** The Command Complete event for our vendor command; undefined for any other command. */
  answer(command: Uint8Array): Uint8Array | undefined {
    const fields = new DataView(command.buffer, command.byteOffset, command.length);
    const read = (offset: number): number => fields.getUint16(offset, true);
    if (read(OPCODE) !== NOTIFY) return undefined;
    const status =
      command.length === COMMAND_SIZE
        ? this.#start(read(CONNECTION), read(ATTRIBUTE), read(PERIOD))
        : INVALID_PARAMETERS;
    const parameters = [1, NOTIFY & 0xff, NOTIFY >> 8, status];
    return Uint8Array.of(PacketType.EVENT, COMMAND_COMPLETE, parameters.length, ...parameters);
  }

  #start(connectionHandle: number, attributeHandle: number, period: number): number {
    if (period === 0) {
      this.#stop();
      return SUCCESS;
    }
    const channel = this.#proxy.acquireGattNotifyChannel({
      connectionHandle,
      attributeHandle,
      onEvent: (event) => event !== L2capChannelEvent.WRITE_AVAILABLE && this.#stop(),
    });
    if (!isOk(channel)) {
      log.warn("Cannot notify on connection %d: %s", connectionHandle, statusName(channel));
      return channel === Status.UNAVAILABLE ? UNKNOWN_CONNECTION : INVALID_PARAMETERS;
    }
    this.#stop();
    log.info(
      "Notifying attribute %d on connection %d every %d ms",
      attributeHandle,
      connectionHandle,
      period,
    );
    this.#channel = channel;
    this.#period = period;
    this.#sequence = 0;
    this.#alarm.set(period);
    return SUCCESS;
  }

  #stop(): void {
    if (!this.#channel) return;
    log.info("Stopped after %d readings", this.#sequence);
    this.#alarm.cancel();
    this.#channel.close();
    this.#channel = undefined;
  }

  #send(): void {
    this.#alarm.set(this.#period);
    this.#fields.setUint16(0, this.#sequence++, true);
    this.#fields.setInt16(2, readTemperature(this.#clock), true);
    // A newer reading will be along soon, and the gap in the sequence tells the peer of this one.
    if (!isOk(this.#channel!.write(this.#value))) log.debug("The link is busy, so a reading was dropped");
  }
}
