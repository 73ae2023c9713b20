import { ProxyHost } from "redroot/bluetooth/proxy";
import { isOk } from "redroot/status";
import { assert } from "redroot/testing";
import { bufferSize, command, complete, connected, leBufferSize, leConnected, u16 } from "./packets.js";

export const LE = 0x40;
export const LE2 = 0x41;
export const BR = 0x0b;

/** A proxy, and copies of what it sends. */
export class Rig {
  toHost = [];
  toController = [];
  events = [];
  onEvent = (event) => this.events.push(event);

  constructor({ le = 2, brEdr = 2 } = {}) {
    this.proxy = new ProxyHost({
      sendToHost: (packet) => {
        this.toHost.push(packet.slice());
        this.afterHost?.(packet);
      },
      sendToController: (packet) => {
        this.toController.push(packet.slice());
        this.afterController?.(packet);
      },
      leAclCreditsToReserve: le,
      brEdrAclCreditsToReserve: brEdr,
    });
  }

  /** With both pools read, two LE links and a BR/EDR one. */
  static connected({ length = 27, ...credits } = {}) {
    const rig = new Rig(credits);
    rig.fromController(bufferSize(length, 40), leBufferSize(length, 40));
    rig.fromController(leConnected(LE), leConnected(LE2), connected(BR));
    rig.toHost = [];
    return rig;
  }

  fromHost(...packets) {
    for (const packet of packets) this.proxy.handleH4HciFromHost(packet);
  }

  fromController(...packets) {
    for (const packet of packets) this.proxy.handleH4HciFromController(packet);
  }

  /** What each side has been sent since the last look. */
  hostGot(...packets) {
    assert.deepEqual(this.toHost.splice(0), packets, "to the host");
  }

  controllerGot(...packets) {
    assert.deepEqual(this.toController.splice(0), packets, "to the controller");
  }

  heard(...events) {
    assert.deepEqual(this.events.splice(0), events, "events");
  }

  enableHostFlowControl(buffers) {
    this.fromHost(command(0x0c33, [...u16(1021), 0, ...u16(buffers), 0, 0]), command(0x0c31, [1]));
    this.fromController(complete(0x0c31));
    this.toHost = [];
    this.toController = [];
  }

  acquire(method, options) {
    const channel = this.proxy[method]({ connectionHandle: LE, onEvent: this.onEvent, ...options });
    assert.ok(isOk(channel), `${method} gave ${channel}`);
    return channel;
  }

  notifier(options) {
    return this.acquire("acquireGattNotifyChannel", { attributeHandle: 7, ...options });
  }

  basic(options) {
    return this.acquire("acquireBasicL2capChannel", { localCid: 0x50, remoteCid: 0x60, ...options });
  }

  coc({ rx, tx, ...options } = {}) {
    return this.acquire("acquireL2capCoc", {
      rxConfig: { cid: 0x51, mtu: 100, mps: 23, credits: 10, ...rx },
      txConfig: { cid: 0x61, mtu: 100, mps: 23, credits: 10, ...tx },
      ...options,
    });
  }

  rfcomm({ rx, tx, ...options } = {}) {
    return this.acquire("acquireRfcommChannel", {
      connectionHandle: BR,
      rxConfig: { cid: 0x52, maxInformationLength: 200, credits: 4, ...rx },
      txConfig: { cid: 0x62, maxInformationLength: 200, credits: 4, ...tx },
      channelNumber: 1,
      ...options,
    });
  }
}
