// What is counted, and which counts are held against which.

// Each is built apart, so that a row's count does not depend on which others were asked for.
const LOGS = { file: "logs.ts", isPortable: false };
const PORTABLE = { file: "logs.ts", isPortable: true };
const BLUETOOTH = { file: "bluetooth.ts", isPortable: false };
const USB = { file: "usb.ts", isPortable: false };

const INTEGERS = /Battery 3700 mV, current \d+ mA/;
const NUMBERS = /Battery 3700 mV, \d+\.\d C/;
const FLOAT = /Angle \d+\.\d on pitch/;

/**
 * `loop` is the row's name in its program, if that differs. Each step must put one record on the wire that
 * decodes to `sends`; without `sends`, none. The packets' loops check their own work.
 */
export const ROWS = {
  lone: { program: LOGS, sends: INTEGERS, work: "**One log, then idle, through the console**" },
  "lone-base64": { program: LOGS, sends: INTEGERS, work: "One log, then idle, as Base64" },
  text: { program: LOGS, sends: INTEGERS, work: "**The same log as a text line**" },
  burst: { program: LOGS, sends: INTEGERS, work: "A log in a burst, through the console" },
  integers: { program: LOGS, sends: INTEGERS, work: "A log of two integers, into the ring" },
  float: { program: LOGS, sends: FLOAT, work: "A log of a float and a string, into the ring" },
  trace: { program: LOGS, sends: /^sample$/, work: "A trace event, into its buffer" },
  "log-off": { program: LOGS, work: "A log that is switched off" },
  "trace-off": { program: LOGS, work: "A trace that is switched off" },
  "portable-integers": {
    program: PORTABLE,
    loop: "integers",
    sends: INTEGERS,
    work: "Portable: two integers, into the ring",
  },
  "portable-numbers": {
    program: PORTABLE,
    loop: "numbers",
    sends: NUMBERS,
    work: "Portable: an integer and a float",
  },
  "portable-float": {
    program: PORTABLE,
    loop: "float",
    sends: FLOAT,
    work: "Portable: a float and a string",
  },
  "text-numbers": { program: LOGS, sends: NUMBERS, work: "A text line of an integer and a float" },
  "text-float": { program: LOGS, sends: FLOAT, work: "A text line of a float and a string" },
  "pass-27": { program: BLUETOOTH, work: "Proxy pass-through, 27 bytes" },
  "pass-1021": { program: BLUETOOTH, work: "Proxy pass-through, 1,021 bytes" },
  "proxy-notify": { program: BLUETOOTH, work: "A notification through the proxy" },
  "server-notify": { program: BLUETOOTH, work: "A notification through the server" },
  "cdc-64": { program: USB, work: "A CDC write of 64 bytes" },
  "cdc-4096": { program: USB, work: "A CDC write of 4 KiB" },
  loop: { program: LOGS, work: "An empty loop" },
  turn: { program: LOGS, work: "Idle, with no log before it" },
  "native-5": { program: LOGS, work: "An empty native call, with a log's arguments" },
  "native-2": { program: LOGS, work: "An empty native call, with a trace's" },
  "call-3": { program: LOGS, work: "An empty JavaScript call, with a log's arguments" },
  "call-1": { program: LOGS, work: "An empty JavaScript call, with a trace's" },
};

/** A row, its baseline, the most that their ratio may be, and what they are compared in. */
export const TARGETS = [
  ["lone", "text", 1, "instructions"],
  ["lone", "text", 1, "wireBytes"],
  ["lone-base64", "text", 1, "instructions"],
  ["burst", "text", 1 / 3, "instructions"],
  ["burst", "text", 1 / 2.5, "wireBytes"],
  ["integers", "text", 1 / 5, "instructions"],
  ["integers", "native-5", 2, "instructions"],
  ["float", "text-float", 1 / 4, "instructions"],
  ["trace", "native-2", 2, "instructions"],
  ["log-off", "call-3", 1, "instructions"],
  ["trace-off", "call-1", 1, "instructions"],
  ["portable-integers", "text", 1, "instructions"],
  ["portable-numbers", "text-numbers", 1, "instructions"],
  ["portable-float", "text-float", 1, "instructions"],
  ["pass-1021", "pass-27", 1.1, "instructions"],
  ["cdc-4096", "cdc-64", 3, "instructions"],
];

/** The target of every other row is to allocate nothing. */
export const MAY_ALLOCATE = ["text", "text-numbers", "text-float", "portable-float"];
