// Each check gives what is wrong with a channel's options, or undefined.
import { MAX_PAYLOAD_SIZE } from "../l2cap/frame.js";
import { MAX_COC_CREDITS, MAX_MPS, MIN_MPS } from "./coc.js";
import { GattNotifyChannel } from "./gatt-notify.js";
import type { Link } from "./link.js";
import {
  MAX_CHANNEL_NUMBER,
  MAX_INFORMATION_LENGTH,
  MAX_RFCOMM_CREDITS,
  RfcommChannel,
  dlciOf,
} from "./rfcomm.js";
import {
  AclTransportType,
  type BasicL2capChannelOptions,
  type CocConfig,
  type L2capCocOptions,
  type RfcommChannelOptions,
  type RfcommConfig,
} from "./types.js";

type Problem = string | undefined;

const MAX_UINT16 = 0xffff;
/** Not a literal, which would allocate in `sendGattNotify`. */
const ATTRIBUTE_HANDLE = "attributeHandle";

export function checkRange(name: string, value: number, least: number, greatest: number): Problem {
  if (Number.isInteger(value) && value >= least && value <= greatest) return undefined;
  return `${name} is ${value}, not ${least} to ${greatest}`;
}

function checkTransport(link: Link, wanted: AclTransportType): Problem {
  return link.transport === wanted ? undefined : `the link is ${link.transport}, not ${wanted}`;
}

/** RFCOMM channels, which have a `dlci`, may share both of their CIDs. */
function checkCids(link: Link, localCid: number, remoteCid: number, dlci?: number): Problem {
  const isTaken = link.channels.some((other) => {
    if (other instanceof GattNotifyChannel) return false;
    const [isSameLocal, isSameRemote] = [other.localCid === localCid, other.remoteCid === remoteCid];
    const mayShare = dlci !== undefined && other instanceof RfcommChannel && other.dlci !== dlci;
    return isSameLocal && isSameRemote ? !mayShare : isSameLocal || isSameRemote;
  });
  const isSignaling = localCid === link.signaling.cid || remoteCid === link.signaling.cid;
  return (
    checkRange("the local CID", localCid, 1, MAX_UINT16) ??
    checkRange("the remote CID", remoteCid, 1, MAX_UINT16) ??
    (isTaken || isSignaling ? "the CID is in use" : undefined)
  );
}

export function checkNotify(link: Link, attributeHandle: number): Problem {
  return (
    checkTransport(link, AclTransportType.LE) ?? checkRange(ATTRIBUTE_HANDLE, attributeHandle, 1, MAX_UINT16)
  );
}

export function checkBasic(
  link: Link,
  { localCid, remoteCid, transport, mtu }: BasicL2capChannelOptions,
): Problem {
  return (
    checkTransport(link, transport ?? link.transport) ??
    checkCids(link, localCid, remoteCid) ??
    checkRange("mtu", mtu ?? 0, 0, MAX_PAYLOAD_SIZE)
  );
}

function checkCocConfig({ mtu, mps, credits }: CocConfig): Problem {
  return (
    checkRange("mtu", mtu, 0, MAX_UINT16) ??
    checkRange("mps", mps, MIN_MPS, MAX_MPS) ??
    checkRange("credits", credits, 0, MAX_COC_CREDITS)
  );
}

export function checkCoc(link: Link, { rxConfig, txConfig, maxRxBufferSize }: L2capCocOptions): Problem {
  return (
    checkCids(link, rxConfig.cid, txConfig.cid) ??
    checkCocConfig(rxConfig) ??
    checkCocConfig(txConfig) ??
    checkRange("maxRxBufferSize", maxRxBufferSize ?? 0, 0, Number.MAX_SAFE_INTEGER)
  );
}

function checkRfcommConfig({ maxInformationLength, credits }: RfcommConfig): Problem {
  return (
    checkRange("maxInformationLength", maxInformationLength, 1, MAX_INFORMATION_LENGTH) ??
    checkRange("credits", credits, 0, MAX_RFCOMM_CREDITS)
  );
}

export function checkRfcomm(link: Link, options: RfcommChannelOptions): Problem {
  const { rxConfig, txConfig, channelNumber } = options;
  return (
    checkTransport(link, AclTransportType.BR_EDR) ??
    checkRange("channelNumber", channelNumber, 1, MAX_CHANNEL_NUMBER) ??
    checkCids(link, rxConfig.cid, txConfig.cid, dlciOf(options)) ??
    checkRfcommConfig(rxConfig) ??
    checkRfcommConfig(txConfig)
  );
}
