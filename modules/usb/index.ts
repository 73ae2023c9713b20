export {
  type Controller,
  type ControllerLimits,
  type EndpointConfig,
  Event,
  TransferType,
} from "./controller.js";
