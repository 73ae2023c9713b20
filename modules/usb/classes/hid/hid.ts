// Device Class Definition for Human Interface Devices 1.11.
import type { Alarm, Clock } from "../../../clock/index.js";
import { Status } from "../../../status/index.js";
import { descriptor, inRange, uint16 } from "../../descriptors.js";
import {
  Direction,
  type Endpoint,
  type FunctionBuilder,
  Recipient,
  type Reply,
  type Request,
  RequestType,
  TransferType,
  type UsbFunction,
} from "../../index.js";
import { InputQueue } from "./input-queue.js";
import { ReportType, Reports } from "./reports.js";

const HID_CLASS = 0x03;
const BOOT_SUBCLASS = 0x01;
const BOOT_PROTOCOLS = Object.freeze({ keyboard: 1, mouse: 2 } as const);
const HID_1_11 = 0x0111;
const HID_DESCRIPTOR = 0x21;
const REPORT_DESCRIPTOR = 0x22;
const Code = Object.freeze({
  GetReport: 1,
  GetIdle: 2,
  GetProtocol: 3,
  SetReport: 9,
  SetIdle: 10,
  SetProtocol: 11,
});
const Protocol = Object.freeze({ Boot: 0, Report: 1 } as const);
const BOOT_REPORT_SIZE = 8;
const MAX_PACKET_SIZE = 64;
const IDLE_UNIT_MILLISECONDS = 4;

/** Every report is as it is on the wire: if the descriptor uses report ids, its first byte is its id. */
export interface HidOptions {
  readonly reportDescriptor: ArrayLike<number>;
  readonly name?: string;
  /** Offers the boot protocol. While `isBootProtocol`, send reports in its format. */
  readonly boot?: "keyboard" | "mouse";
  /** Milliseconds between polls. Default 1. */
  readonly interval?: number;
  /** How many input reports may wait for the host. Default 8. */
  readonly queueLength?: number;
  /** Lets the host set an idle rate, at which the last input report repeats. Without it, only 0 is taken. */
  readonly clock?: Clock;
  /** The queue has room again after UNAVAILABLE, or a host has arrived. */
  readonly onWritable?: () => void;
  /** The report is valid only during the call. */
  readonly onOutput?: (report: Uint8Array) => void;
  /** Returns the feature report, or undefined to refuse. */
  readonly onGetFeature?: (id: number) => Uint8Array | undefined;
  /** Returns whether it accepts the report, which is valid only during the call. */
  readonly onSetFeature?: (report: Uint8Array) => boolean;
}

/** Any human interface device. It takes one IN endpoint, and one OUT if it has output reports. */
export class Hid implements UsbFunction {
  readonly #options: HidOptions;
  readonly #reportDescriptor: Uint8Array;
  readonly #reports: Reports;
  readonly #longestInput: number;
  readonly #queue: InputQueue;
  /** The newest input report of each id, for GET_REPORT. */
  readonly #inputs = new Map<number, Uint8Array>();
  #lastInput: Uint8Array | undefined;
  #idleAlarm?: Alarm;
  #idleRate = 0;
  #protocol: number = Protocol.Report;
  #hasHost = false;
  #isWriterWaiting = false;

  constructor(options: HidOptions) {
    this.#options = options;
    this.#reportDescriptor = Uint8Array.from(options.reportDescriptor);
    this.#reports = new Reports(this.#reportDescriptor);
    const longest = Math.max(this.#reports.longest(ReportType.Input), options.boot ? BOOT_REPORT_SIZE : 1);
    this.#longestInput = inRange("an input report's size", longest, 1, 0xffff);
    this.#queue = new InputQueue(inRange("queueLength", options.queueLength ?? 8, 1, 0xffff), longest);
  }

  get isBootProtocol(): boolean {
    return this.#protocol === Protocol.Boot;
  }

  /**
   * Queues a copy of an input report.
   *
   * - OK
   * - UNAVAILABLE: there is no host, or the queue is full. `onWritable` says when to try again.
   * - INVALID_ARGUMENT: the descriptor has no input report of this id and size.
   */
  sendInput(report: Uint8Array): Status {
    const id = this.isBootProtocol ? 0 : this.#reports.idOf(report);
    const size = this.isBootProtocol
      ? Math.min(report.length, BOOT_REPORT_SIZE)
      : this.#reports.size(ReportType.Input, id);
    if (size === 0 || size !== report.length) return Status.INVALID_ARGUMENT;
    if (!this.hasRoomFor(1)) return Status.UNAVAILABLE;
    this.#lastInput = this.#inputs.get(id);
    if (this.#lastInput?.length === size) this.#lastInput.set(report);
    else this.#inputs.set(id, (this.#lastInput = new Uint8Array(report)));
    return this.#queue.push(report);
  }

  /** Whether that many input reports would be taken now. If not, `onWritable` says when to ask again. */
  hasRoomFor(reports: number): boolean {
    const hasRoom = this.#hasHost && this.#queue.room >= reports;
    if (!hasRoom) this.#isWriterWaiting = true;
    return hasRoom;
  }

  describe(builder: FunctionBuilder): void {
    const { name, boot, interval, clock } = this.#options;
    const longestOutput = this.#reports.longest(ReportType.Output);
    this.#idleAlarm = clock?.alarm(() => this.#onIdle());
    this.#queue.endpoint = builder.addInEndpoint({
      type: TransferType.Interrupt,
      maxPacketSize: Math.min(this.#longestInput, MAX_PACKET_SIZE),
      maxTransferSize: this.#longestInput,
      interval,
      onReady: () => this.#queue.pump(),
      onSent: () => this.#onSent(),
    });
    const endpoints: Endpoint[] = [this.#queue.endpoint];
    // Without an OUT endpoint hosts use SET_REPORT, which says how long a report is, and which a BIOS expects.
    if (!boot && longestOutput > 0 && longestOutput <= MAX_PACKET_SIZE)
      endpoints.push(this.#addOutput(builder));
    builder.addInterface({
      classCode: HID_CLASS,
      subclass: boot ? BOOT_SUBCLASS : 0,
      protocol: boot ? BOOT_PROTOCOLS[boot] : 0,
      name,
      descriptors: this.#hidDescriptor(),
      endpoints,
      maxRequestData: Math.max(longestOutput, this.#reports.longest(ReportType.Feature), boot ? 1 : 0),
      onSetting: (setting) => this.#onSetting(setting),
      onRequest: (request, data) => this.#onRequest(request, data),
    });
  }

  /** A host has come or gone, and knows of no earlier report. */
  protected onReset(): void {}

  #addOutput(builder: FunctionBuilder): Endpoint {
    const endpoint = builder.addOutEndpoint({
      type: TransferType.Interrupt,
      interval: this.#options.interval,
      onReady: () => endpoint.receive(),
      onReceive: (report) => {
        this.#setReport(ReportType.Output, this.#reports.idOf(report), report);
        endpoint.receive();
      },
    });
    return endpoint;
  }

  #hidDescriptor(): number[] {
    const length = uint16(inRange("the report descriptor's size", this.#reportDescriptor.length, 1, 0xffff));
    const [country, descriptors] = [0, 1];
    return descriptor(HID_DESCRIPTOR, [
      ...uint16(HID_1_11),
      country,
      descriptors,
      REPORT_DESCRIPTOR,
      ...length,
    ]);
  }

  #onSetting(setting: number | undefined): void {
    this.#hasHost = setting !== undefined;
    this.#queue.clear();
    this.#protocol = Protocol.Report;
    this.#forgetInputs();
    this.#setIdle(0);
    this.#isWriterWaiting = false;
    this.onReset();
    if (this.#hasHost) this.#options.onWritable?.();
  }

  #onSent(): void {
    this.#queue.onSent();
    this.#setIdle(this.#idleRate);
    if (!this.#isWriterWaiting) return;
    this.#isWriterWaiting = false;
    this.#options.onWritable?.();
  }

  #onIdle(): void {
    const report = this.#lastInput ?? this.#getReport(ReportType.Input, 0);
    if (report && this.#queue.isEmpty) this.#queue.push(report);
  }

  #onRequest({ direction, type, recipient, code, value }: Request, data: Uint8Array): Reply {
    const high = value >> 8;
    const low = value & 0xff;
    if (type === RequestType.Standard) {
      if (value === HID_DESCRIPTOR << 8) return Uint8Array.from(this.#hidDescriptor());
      return value === REPORT_DESCRIPTOR << 8 && this.#reportDescriptor;
    }
    if (type !== RequestType.Class || recipient !== Recipient.Interface) return false;
    const { boot, clock } = this.#options;
    if (direction === Direction.In) {
      if (code === Code.GetReport) return this.#getReport(high, low);
      if (code === Code.GetIdle) return Uint8Array.of(this.#idleRate);
      return code === Code.GetProtocol && boot !== undefined && Uint8Array.of(this.#protocol);
    }
    if (code === Code.SetReport) return this.#setReport(high, low, data);
    if (data.length > 0) return false;
    if (code === Code.SetIdle && (high === 0 || (clock && low === 0))) this.#setIdle(high);
    else if (code === Code.SetProtocol && boot && value <= Protocol.Report) this.#setProtocol(value);
    else return false;
    return true;
  }

  #getReport(type: number, id: number): Uint8Array | undefined {
    const isBootInput = this.isBootProtocol && type === ReportType.Input && id === 0;
    const size = isBootInput ? BOOT_REPORT_SIZE : this.#reports.size(type, id);
    if (size === 0 || type === ReportType.Output) return undefined;
    if (type === ReportType.Feature) return this.#options.onGetFeature?.(id);
    return this.#inputs.get(id)?.slice() ?? new Uint8Array(size).fill(id, 0, 1);
  }

  #setReport(type: number, id: number, report: Uint8Array): boolean {
    const isBootOutput = this.isBootProtocol && type === ReportType.Output && id === 0;
    const size = isBootOutput ? 1 : this.#reports.size(type, id);
    if (size === 0 || report.length === 0 || type === ReportType.Input) return false;
    if (!isBootOutput && this.#reports.idOf(report) !== id) return false;
    // Hosts may pad a report or cut it short. The app always gets the declared size.
    const whole = report.length === size ? report : new Uint8Array(size);
    if (whole !== report) whole.set(report.subarray(0, size));
    if (type === ReportType.Feature) return this.#options.onSetFeature?.(whole) ?? false;
    this.#options.onOutput?.(whole);
    return true;
  }

  #setProtocol(protocol: number): void {
    // A key that is held from power-on must stay down when the BIOS takes over.
    const hasOneFormat =
      this.#options.boot === "keyboard" && this.#reports.size(ReportType.Input, 0) === BOOT_REPORT_SIZE;
    if (protocol !== this.#protocol && !hasOneFormat) this.#forgetInputs();
    this.#protocol = protocol;
  }

  #forgetInputs(): void {
    this.#inputs.clear();
    this.#lastInput = undefined;
  }

  #setIdle(rate: number): void {
    this.#idleRate = rate;
    if (rate) this.#idleAlarm?.set(rate * IDLE_UNIT_MILLISECONDS);
    else this.#idleAlarm?.cancel();
  }
}
