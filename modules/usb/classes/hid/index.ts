export { Hid, type HidOptions } from "./hid.js";
export { Keyboard, type KeyboardOptions, Led } from "./keyboard.js";
export { Key } from "./keys.js";
export { Button, Mouse, type MouseOptions } from "./mouse.js";
