// Follows the L2CAP channels that the host and a peer open and close: Vol 3, Part A, sections 4 and 5.1.
import { readUint16 } from "../../bytes/integers.js";
import { SIGNAL_CODE, SIGNAL_DATA, SIGNAL_IDENTIFIER, SignalCode } from "../l2cap/frame.js";
import type { Link } from "./link.js";
import {
  type CocConfig,
  L2capChannelEvent,
  type L2capConnectionInfo,
  type L2capStatusDelegate,
} from "./types.js";

/** For each link. Past the first the oldest request is forgotten; past the second a channel is not reported. */
const MAX_REQUESTS = 10;
const MAX_OPEN = 16;

const SUCCESS = 0;
const CONNECTION_PENDING = 1;
const CONFIGURATION_PENDING = 4;
const OPTION_MTU = 1;
const OPTION_HEADER_SIZE = 2;
const OPTION_TYPE_MASK = 0x7f;

/** A command, with its data as the 16-bit fields that most commands are made of. */
interface Command {
  readonly code: number;
  readonly identifier: number;
  readonly isFromHost: boolean;
  readonly fields: readonly number[];
  /** The MTU option of a configuration request. */
  readonly mtu: number | undefined;
}

/** How many 16-bit fields each command of interest begins with; 0 for the others. */
function fieldCount(code: number): number {
  switch (code) {
    case SignalCode.CONNECTION_REQUEST: // PSM, source CID
    case SignalCode.CONFIGURATION_REQUEST: // destination CID, flags
    case SignalCode.DISCONNECTION_RESPONSE: // destination CID, source CID
      return 2;
    case SignalCode.CONFIGURATION_RESPONSE: // source CID, flags, result
      return 3;
    case SignalCode.CONNECTION_RESPONSE: // destination CID, source CID, result, status
      return 4;
    case SignalCode.LE_CONNECTION_REQUEST: // PSM, source CID, MTU, MPS, credits
    case SignalCode.LE_CONNECTION_RESPONSE: // destination CID, MTU, MPS, credits, result
      return 5;
    default:
      return 0;
  }
}

function findMtu(bytes: Uint8Array, at: number, end: number): number | undefined {
  for (; at + OPTION_HEADER_SIZE + 2 <= end; at += OPTION_HEADER_SIZE + bytes[at + 1])
    if ((bytes[at] & OPTION_TYPE_MASK) === OPTION_MTU && bytes[at + 1] === 2)
      return readUint16(bytes, at + OPTION_HEADER_SIZE);
  return undefined;
}

function cocConfig([cid, mtu, mps, credits]: readonly number[]): CocConfig {
  return { cid, mtu, mps, credits };
}

/** The channels of one link. It tells the delegates of them, and closes the proxy's own when they end. */
export class Connections {
  readonly #link: Link;
  /** Requests that have had no final response. */
  #requests: Command[] = [];
  /** Channels that a delegate tracks. */
  #open: L2capConnectionInfo[] = [];

  constructor(link: Link) {
    this.#link = link;
  }

  /** Takes the signalling command in `bytes[start..end)`. */
  observe(bytes: Uint8Array, start: number, end: number, isFromHost: boolean): void {
    const code = bytes[start + SIGNAL_CODE];
    const count = fieldCount(code);
    const data = start + SIGNAL_DATA;
    if (count === 0 || data + 2 * count > end) return;
    const fields: number[] = [];
    while (fields.length < count) fields.push(readUint16(bytes, data + 2 * fields.length));
    const mtu = code === SignalCode.CONFIGURATION_REQUEST ? findMtu(bytes, data + 2 * count, end) : undefined;
    const command = { code, identifier: bytes[start + SIGNAL_IDENTIFIER], isFromHost, fields, mtu };

    switch (code) {
      case SignalCode.CONNECTION_RESPONSE:
        return this.#connected(command);
      case SignalCode.LE_CONNECTION_RESPONSE:
        return this.#leConnected(command);
      case SignalCode.CONFIGURATION_RESPONSE:
        return this.#configured(command);
      case SignalCode.DISCONNECTION_RESPONSE:
        return isFromHost
          ? this.#disconnected(fields[0], fields[1])
          : this.#disconnected(fields[1], fields[0]);
      default:
        this.#takeRequest(code, command.identifier, isFromHost);
        if (this.#requests.push(command) > MAX_REQUESTS) this.#requests.shift();
    }
  }

  /** The link has gone. */
  closeAll(): void {
    for (const info of this.#open) this.#close(info);
  }

  #connected(response: Command): void {
    const [responderCid, requesterCid, result] = response.fields;
    if (result === CONNECTION_PENDING) return;
    const request = this.#requestOf(response);
    if (request?.fields[1] === requesterCid && result === SUCCESS) this.#add(request, responderCid, {});
  }

  #leConnected(response: Command): void {
    const request = this.#requestOf(response);
    if (!request || response.fields[4] !== SUCCESS) return;
    const requester = cocConfig(request.fields.slice(1));
    const responder = cocConfig(response.fields);
    const [rxConfig, txConfig] = request.isFromHost ? [requester, responder] : [responder, requester];
    this.#add(request, responder.cid, { rxConfig, txConfig });
  }

  #configured(response: Command): void {
    const result = response.fields[2];
    if (result === CONFIGURATION_PENDING) return;
    const request = this.#requestOf(response);
    if (request?.mtu === undefined || result !== SUCCESS) return;
    const { isFromHost, fields, mtu } = request;
    const info = this.#open.find(
      ({ localCid, remoteCid }) => fields[0] === (isFromHost ? remoteCid : localCid),
    );
    if (info)
      this.#tell(info, (delegate) =>
        delegate.handleConfigurationChanged?.(info, isFromHost ? "rx" : "tx", mtu),
      );
  }

  #disconnected(localCid: number, remoteCid: number): void {
    const matches = (other: { localCid: number; remoteCid: number }): boolean =>
      other.localCid === localCid && other.remoteCid === remoteCid;
    // CID 0 names no channel.
    if (localCid === 0) return;
    for (const channel of this.#link.channels.filter(matches))
      channel.closeWith(L2capChannelEvent.CHANNEL_CLOSED_BY_OTHER);
    for (const info of this.#open.filter(matches)) this.#close(info);
  }

  #add(
    request: Command,
    responderCid: number,
    configs: Pick<L2capConnectionInfo, "rxConfig" | "txConfig">,
  ): void {
    const { handle, transport, links } = this.#link;
    const [psm, requesterCid] = request.fields;
    if (this.#open.length === MAX_OPEN || !links.delegates.some((delegate) => delegate.shouldTrackPsm(psm)))
      return;
    const isIncoming = !request.isFromHost;
    const [localCid, remoteCid] = isIncoming ? [responderCid, requesterCid] : [requesterCid, responderCid];
    const info = { psm, connectionHandle: handle, transport, isIncoming, localCid, remoteCid, ...configs };
    this.#open = [...this.#open, info];
    this.#tell(info, (delegate) => delegate.handleConnectionComplete(info));
  }

  #close(info: L2capConnectionInfo): void {
    this.#open = this.#open.filter((other) => other !== info);
    this.#tell(info, (delegate) => delegate.handleDisconnectionComplete(info));
  }

  #tell({ psm }: L2capConnectionInfo, call: (delegate: L2capStatusDelegate) => void): void {
    const { links } = this.#link;
    // An earlier delegate may unregister a later one.
    for (const delegate of links.delegates)
      if (links.delegates.includes(delegate) && delegate.shouldTrackPsm(psm)) call(delegate);
  }

  /** A response has its request's identifier, and the next code. */
  #requestOf({ code, identifier, isFromHost }: Command): Command | undefined {
    return this.#takeRequest(code - 1, identifier, !isFromHost);
  }

  #takeRequest(code: number, identifier: number, isFromHost: boolean): Command | undefined {
    const at = this.#requests.findIndex(
      (request) =>
        request.code === code && request.identifier === identifier && request.isFromHost === isFromHost,
    );
    return at < 0 ? undefined : this.#requests.splice(at, 1)[0];
  }
}
