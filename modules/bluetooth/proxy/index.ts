export { ProxyHost, type ProxyHostOptions } from "./proxy-host.js";
export { ProxyTransport, type ProxyTransportOptions } from "./transport.js";
export {
  AclTransportType,
  type BasicL2capChannelOptions,
  type CocConfig,
  type CreditBasedChannel,
  type GattNotifyChannelOptions,
  type L2capChannel,
  L2capChannelEvent,
  type L2capCocOptions,
  type L2capConnectionInfo,
  type L2capStatusDelegate,
  type RfcommChannelOptions,
  type RfcommConfig,
} from "./types.js";
