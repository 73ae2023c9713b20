import "./logs.js";
import "./bluetooth.js";
import "./usb.js";
