import { Status } from "../../status/index.js";
import { assert } from "../../testing/assert.js";
import { fromHex, toHex } from "../../testing/show.js";
import {
  type Controller,
  type EndpointConfig,
  Event,
  type StatusUpdateFunction,
  TransferType,
} from "../controller.js";
import type { EndpointAddress, EndpointNumber } from "../endpoint-address.js";
import type { Bus, Handshake } from "./bus.js";

/** A controller that has not been initialized, and the host's end of its cable. */
export interface ControllerUnderTest {
  readonly controller: Controller;
  readonly bus: Bus;
}

export type ContractCases = Readonly<Record<string, (rig: ContractRig) => Promise<void>>>;

export const BULK: EndpointConfig = Object.freeze({
  type: TransferType.Bulk,
  maxPacketSize: 64,
  interval: 0,
  maxTransferSize: 256,
});
export const IN = 0x81;
export const OUT = 0x01;
export const GET_STATUS = "8000000000000200";

/** Makes a call that takes a StatusUpdateFunction, and waits for its result. */
export function resultOf(call: (onComplete: StatusUpdateFunction) => void): Promise<Status> {
  return new Promise(call);
}

export async function succeeds(call: (onComplete: StatusUpdateFunction) => void): Promise<void> {
  assert.equal(await resultOf(call), Status.OK);
}

/** Asserts that a call which breaks the contract throws, or gives one of the two statuses for that. */
export async function refuses(call: (onComplete: StatusUpdateFunction) => void): Promise<void> {
  const status = await resultOf(call).catch(() => Status.INVALID_ARGUMENT);
  assert.ok(status === Status.INVALID_ARGUMENT || status === Status.FAILED_PRECONDITION, `${status}`);
}

/** What the contract's cases share. It writes packets and reports as text, which is easy to compare. */
export class ContractRig {
  readonly controller: Controller;
  readonly bus: Bus;
  /** Runs inside each report. */
  onReport?: (report: string) => void;
  address = 0;
  readonly #reports: string[] = [];

  constructor({ controller, bus }: ControllerUnderTest) {
    this.controller = controller;
    this.bus = bus;
    controller.setEventFunction((event) => this.#note(Object.keys(Event)[event]));
    controller.setSetupFunction((packet) => this.#note(`setup ${toHex(packet)}`));
    controller.setReceiveFunction((endpoint, data) => this.#note(`received ${endpoint} <${toHex(data)}>`));
    controller.setSentFunction((endpoint) => this.#note(`sent ${endpoint.toString(16)}`));
  }

  initialize(): Promise<void> {
    return succeeds((done) => this.controller.initialize(done, (status) => this.#note(`error ${status}`)));
  }

  /** Runs, resets the bus and opens these bulk endpoints. */
  async start(...endpoints: EndpointAddress[]): Promise<void> {
    await this.initialize();
    await succeeds((done) => this.controller.run(done));
    this.bus.reset();
    await this.expect("Attach", "BusReset");
    for (const endpoint of endpoints) await this.open(endpoint);
  }

  open(endpoint: EndpointAddress, config = BULK): Promise<void> {
    return succeeds((done) => this.controller.initEndpoint(endpoint, config, done));
  }

  /** Asserts that these, and only these, are reported next, and that none came from inside a call. */
  async expect(...reports: string[]): Promise<void> {
    assert.deepEqual(this.#reports, [], "reported from inside a call");
    await this.bus.settle();
    assert.deepEqual(this.#reports.splice(0), reports);
  }

  /** Sends a SETUP, and waits for its report. */
  async setup(hex = GET_STATUS): Promise<void> {
    assert.equal(this.bus.setup(this.address, fromHex(hex)), "ack");
    await this.expect(`setup ${hex}`);
  }

  send(endpoint: EndpointAddress, hex: string): void {
    assert.equal(this.controller.send(endpoint, fromHex(hex)), Status.OK);
  }

  receive(endpoint: EndpointAddress, length: number): void {
    assert.equal(this.controller.receive(endpoint, length), Status.OK);
  }

  /** An IN transaction, as a handshake or as `DATA0 <hex>`. */
  in(endpoint: EndpointNumber): string {
    const answer = this.bus.in(this.address, endpoint);
    return typeof answer === "string" ? answer : `DATA${answer.toggle} <${toHex(answer.data)}>`;
  }

  out(endpoint: EndpointNumber, toggle: number, hex: string): Handshake {
    return this.bus.out(this.address, endpoint, { toggle, data: fromHex(hex) });
  }

  #note(report: string): void {
    this.#reports.push(report);
    this.onReport?.(report);
  }
}
