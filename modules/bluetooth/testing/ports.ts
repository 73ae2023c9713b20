// The simulator's ports between an app and the tool.

/** H4, both ways. */
export const HCI_PORT = "hci";
/** The app's btsnoop capture of that. */
export const CAPTURE_PORT = "hci-capture";
