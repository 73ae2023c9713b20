/** Usages of the Keyboard page (HID Usage Tables, section 10). Letters follow A, and F2 to F12 follow F1. */
export const Key = Object.freeze({
  A: 0x04,
  Digit1: 0x1e,
  Enter: 0x28,
  Escape: 0x29,
  Backspace: 0x2a,
  Tab: 0x2b,
  Space: 0x2c,
  CapsLock: 0x39,
  F1: 0x3a,
  Home: 0x4a,
  PageUp: 0x4b,
  Delete: 0x4c,
  End: 0x4d,
  PageDown: 0x4e,
  Right: 0x4f,
  Left: 0x50,
  Down: 0x51,
  Up: 0x52,
  LeftControl: 0xe0,
  LeftShift: 0xe1,
  LeftAlt: 0xe2,
  LeftGui: 0xe3,
  RightControl: 0xe4,
  RightShift: 0xe5,
  RightAlt: 0xe6,
  RightGui: 0xe7,
} as const);

// The US layout, in order of usage from A. The second "\\" stands in for a key that the layout lacks.
const PLAIN = "abcdefghijklmnopqrstuvwxyz1234567890\n\x1b\b\t -=[]\\\\;'`,./";
const SHIFTED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ!@#$%^&*()\n\x1b\b\t _+{}||:"~<>?';

/** The key that types a character on the US layout, and whether it needs Shift. */
export function keyFor(character: string): { key: number; isShifted: boolean } | undefined {
  const isShifted = !PLAIN.includes(character);
  const at = (isShifted ? SHIFTED : PLAIN).indexOf(character);
  return at < 0 ? undefined : { key: Key.A + at, isShifted };
}
