// The abstract control model: USB CDC 1.2, and its PSTN subclass 1.2.
import { readUint32 } from "../../../bytes/integers.js";
import { descriptor, uint16 } from "../../descriptors.js";
import {
  BulkStream,
  type BulkStreamOptions,
  Direction,
  type FunctionBuilder,
  type InEndpoint,
  Recipient,
  type Reply,
  type Request,
  RequestType,
  TransferType,
  type UsbFunction,
} from "../../index.js";

const COMMUNICATIONS_CLASS = 0x02;
const ACM_SUBCLASS = 0x02;
const DATA_CLASS = 0x0a;
const CS_INTERFACE = 0x24;
const Subtype = Object.freeze({ Header: 0, CallManagement: 1, Acm: 2, Union: 6 } as const);
const CDC_1_2 = 0x0120;
const HAS_LINE_REQUESTS = 0x02;
const HAS_SEND_BREAK = 0x04;

const SET_LINE_CODING = 0x20;
const GET_LINE_CODING = 0x21;
const SET_CONTROL_LINE_STATE = 0x22;
const SEND_BREAK = 0x23;
const SERIAL_STATE = 0x20;
const DTR = 1;
const RTS = 2;
const TOUCH_BAUD_RATE = 1200;

// The line coding (PSTN, table 17): a 32-bit rate, then these.
const STOP_BITS = 4;
const PARITY = 5;
const DATA_BITS = 6;
const DEFAULT_CODING: readonly number[] = Object.freeze([0x00, 0xc2, 0x01, 0x00, 0, 0, 8]);
const STOP_BIT_COUNTS = Object.freeze([1, 1.5, 2] as const);
const PARITIES = Object.freeze(["none", "odd", "even", "mark", "space"] as const);
const DATA_BIT_COUNTS: readonly number[] = Object.freeze([5, 6, 7, 8, 16]);

/** The bits of `setSerialState` (PSTN, table 31). */
export const SerialState = Object.freeze({
  CarrierDetect: 0x01,
  DataSetReady: 0x02,
  Break: 0x04,
  Ring: 0x08,
  FramingError: 0x10,
  ParityError: 0x20,
  Overrun: 0x40,
} as const);
/** The others are events, which are reported once. */
const LEVELS = SerialState.CarrierDetect | SerialState.DataSetReady;

/** What the host has set. None of it affects the stream. */
export interface LineState {
  /** Most programs raise DTR while they have the port open. */
  readonly dtr: boolean;
  readonly rts: boolean;
  readonly baudRate: number;
  readonly dataBits: number;
  readonly parity: (typeof PARITIES)[number];
  readonly stopBits: (typeof STOP_BIT_COUNTS)[number];
}

export interface CdcAcmOptions extends BulkStreamOptions {
  readonly name?: string;
  /** The host has set the coding or the signals, or a reset has dropped the signals. */
  readonly onLineState?: (state: LineState) => void;
  /** 0xffff starts a break that lasts until a call with 0. */
  readonly onBreak?: (milliseconds: number) => void;
  /**
   * The host has set 1200 baud and dropped DTR, which is how flashing tools ask for the bootloader. Give it
   * `enterBootloader`, from `redroot/host/usb`.
   */
  readonly onBootloaderTouch?: () => void;
}

/** A serial port. It takes two IN endpoints and one OUT. */
export class CdcAcm extends BulkStream implements UsbFunction {
  readonly #options: CdcAcmOptions;
  readonly #coding = Uint8Array.from(DEFAULT_CODING);
  #signals = 0;
  #notifications?: InEndpoint;
  #interface = 0;
  #serialState = 0;
  #isSerialStateOwed = false;

  constructor(options: CdcAcmOptions = {}) {
    super(options);
    this.#options = options;
  }

  get lineState(): LineState {
    const coding = this.#coding;
    return {
      dtr: (this.#signals & DTR) !== 0,
      rts: (this.#signals & RTS) !== 0,
      baudRate: readUint32(coding, 0),
      dataBits: coding[DATA_BITS],
      parity: PARITIES[coding[PARITY]],
      stopBits: STOP_BIT_COUNTS[coding[STOP_BITS]],
    };
  }

  /** Tells the host these SerialState bits. Until it listens, the newest levels and every event are kept. */
  setSerialState(bits: number): void {
    this.#serialState = (this.#serialState & ~LEVELS) | bits;
    this.#isSerialStateOwed = true;
    this.#notify();
  }

  describe(builder: FunctionBuilder): void {
    const control = (this.#interface = builder.nextInterface);
    const data = control + 1;
    const notify = (): void => this.#notify();
    this.#notifications = builder.addInEndpoint({
      type: TransferType.Interrupt,
      maxPacketSize: 16,
      interval: 16,
      onReady: notify,
      onSent: notify,
    });
    builder.addInterface({
      classCode: COMMUNICATIONS_CLASS,
      subclass: ACM_SUBCLASS,
      name: this.#options.name,
      descriptors: [
        ...descriptor(CS_INTERFACE, [Subtype.Header, ...uint16(CDC_1_2)]),
        ...descriptor(CS_INTERFACE, [Subtype.CallManagement, 0, data]),
        ...descriptor(CS_INTERFACE, [Subtype.Acm, HAS_LINE_REQUESTS | HAS_SEND_BREAK]),
        ...descriptor(CS_INTERFACE, [Subtype.Union, control, data]),
      ],
      endpoints: [this.#notifications],
      onSetting: () => this.#onSetting(),
      onRequest: (request, bytes) => this.#onRequest(request, bytes),
    });
    builder.addInterface({ classCode: DATA_CLASS, endpoints: this.addEndpoints(builder) });
  }

  #onSetting(): void {
    this.#isSerialStateOwed = this.#serialState !== 0;
    if (this.#signals === 0) return;
    this.#signals = 0;
    this.#options.onLineState?.(this.lineState);
  }

  #onRequest({ direction, type, recipient, code, value }: Request, data: Uint8Array): Reply {
    if (type !== RequestType.Class || recipient !== Recipient.Interface) return false;
    if (direction === Direction.In) return code === GET_LINE_CODING && this.#coding.slice();
    if (code === SEND_BREAK && data.length === 0) {
      this.#options.onBreak?.(value);
      return true;
    }
    const wasTouched = this.#isTouched();
    if (code === SET_CONTROL_LINE_STATE && data.length === 0) this.#signals = value;
    else if (code === SET_LINE_CODING && isLineCoding(data)) this.#coding.set(data);
    else return false;
    const isNewTouch = this.#isTouched() && !wasTouched;
    this.#options.onLineState?.(this.lineState);
    if (isNewTouch) this.#options.onBootloaderTouch?.();
    return true;
  }

  /** Hosts set the rate and drop DTR in either order. */
  #isTouched(): boolean {
    return readUint32(this.#coding, 0) === TOUCH_BAUD_RATE && !(this.#signals & DTR);
  }

  #notify(): void {
    if (!this.#isSerialStateOwed || !this.#notifications?.isReady) return;
    const bits = uint16(this.#serialState);
    const requestType = Direction.In | RequestType.Class | Recipient.Interface;
    const header = [requestType, SERIAL_STATE, 0, 0, ...uint16(this.#interface), ...uint16(bits.length)];
    this.#notifications.send(Uint8Array.from(header.concat(bits)));
    this.#serialState &= LEVELS;
    this.#isSerialStateOwed = false;
  }
}

function isLineCoding(data: Uint8Array): boolean {
  return (
    data.length === DEFAULT_CODING.length &&
    data[STOP_BITS] < STOP_BIT_COUNTS.length &&
    data[PARITY] < PARITIES.length &&
    DATA_BIT_COUNTS.includes(data[DATA_BITS])
  );
}
