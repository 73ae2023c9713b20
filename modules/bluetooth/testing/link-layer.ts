import { HciError, LeEventCode } from "../hci/codes.js";
import { MIN_ACL_LENGTH, uint16 } from "../hci/packet.js";
import { Connection } from "./connection.js";
import type { HostQueue } from "./host-queue.js";

/** An address type (0 public, 1 random) and then six bytes, low first, as HCI has them. */
export type Address = number[];

export const ADV_IND = 0;
export const ADV_SCAN_IND = 2;
export const ADV_NONCONN_IND = 3;
const SCAN_RSP = 4;
const ROLE_CENTRAL = 0;
const ROLE_PERIPHERAL = 1;
/** -40 dBm. */
const RSSI = 0xd8;
const CLOCK_ACCURACY = 0;
/** The most that the ESP32-S3's controller can be set to. */
const MAX_CONNECTIONS = 10;

/** An LE Create Connection that has not found its peer. */
interface Initiation {
  /** Undefined for any device on the accept list. */
  peer: Address | undefined;
  own: Address;
  /** The interval, latency and supervision timeout. */
  timing: number[];
}

/** What a virtual controller is doing on the air (Vol 6, Part B, section 4.4). A reset makes a new one. */
export class LinkLayer {
  readonly host: HostQueue;
  readonly publicAddress: number[];
  randomAddress: number[] | undefined;
  readonly connections = new Map<number, Connection>();
  /** Addresses, as strings. */
  readonly acceptList = new Set<string>();
  defaultTxOctets = MIN_ACL_LENGTH;

  isAdvertising = false;
  advertisingType = ADV_IND;
  advertisingAddressType = 0;
  advertisingData: number[] = [];
  scanResponseData: number[] = [];

  isScanning = false;
  isScanActive = false;
  scansAcceptListOnly = false;
  /** The addresses that have been reported, if the host wants no duplicates. */
  reported: Set<string> | undefined;

  initiation: Initiation | undefined;

  constructor(host: HostQueue, publicAddress: number[]) {
    this.host = host;
    this.publicAddress = publicAddress;
  }

  get wantsDuplicates(): boolean {
    return this.isScanning && !this.reported;
  }

  get hasRoomToConnect(): boolean {
    return this.connections.size < MAX_CONNECTIONS;
  }

  /** The address that an Own_Address_Type stands for; undefined if it is random and none is set. */
  ownAddress(type: number): Address | undefined {
    return type & 1 ? this.randomAddress && [1, ...this.randomAddress] : [0, ...this.publicAddress];
  }

  /** Takes one advertisement. */
  hear(advertiser: LinkLayer): void {
    const address = advertiser.ownAddress(advertiser.advertisingAddressType)!;
    const name = String(address);
    const isAccepted = this.acceptList.has(name);
    const isNew = !this.reported?.has(name);
    const type = advertiser.advertisingType;
    if (this.isScanning && isNew && (isAccepted || !this.scansAcceptListOnly) && !this.host.isFull) {
      this.reported?.add(name);
      this.#report(type, address, advertiser.advertisingData);
      if (this.isScanActive && type !== ADV_NONCONN_IND)
        this.#report(SCAN_RSP, address, advertiser.scanResponseData);
    }

    const initiation = this.initiation;
    if (!initiation || !(initiation.peer ? String(initiation.peer) === name : isAccepted)) return;
    if (type === ADV_IND && advertiser.hasRoomToConnect) this.#connect(advertiser, address, initiation);
  }

  cancelInitiation(): void {
    const { own, peer = own, timing } = this.initiation!;
    this.initiation = undefined;
    this.#reportConnection(HciError.UNKNOWN_CONNECTION, 0, ROLE_CENTRAL, peer, timing);
  }

  /** Goes off the air. Its peers see their links time out. */
  stop(): void {
    for (const connection of [...this.connections.values()])
      connection.end(HciError.CONNECTION_TIMEOUT, HciError.CONNECTION_TIMEOUT);
  }

  /** `address` is the peer's. */
  #reportConnection(status: number, handle: number, role: number, address: Address, timing: number[]): void {
    const parameters = [status, ...uint16(handle), role, ...address, ...timing, CLOCK_ACCURACY];
    this.host.leEvent(LeEventCode.CONNECTION_COMPLETE, parameters);
  }

  #report(type: number, address: Address, data: number[]): void {
    this.host.leEvent(LeEventCode.ADVERTISING_REPORT, [1, type, ...address, data.length, ...data, RSSI]);
  }

  #connect(advertiser: LinkLayer, address: Address, { own, timing }: Initiation): void {
    this.initiation = undefined;
    advertiser.isAdvertising = false;
    const central = new Connection(this.host, this.connections, true);
    const peripheral = new Connection(advertiser.host, advertiser.connections, false);
    central.peer = peripheral;
    peripheral.peer = central;
    this.#reportConnection(HciError.SUCCESS, central.handle, ROLE_CENTRAL, address, timing);
    advertiser.#reportConnection(HciError.SUCCESS, peripheral.handle, ROLE_PERIPHERAL, own, timing);
    central.setDataLength(this.defaultTxOctets);
    peripheral.setDataLength(advertiser.defaultTxOctets);
  }
}
