// The digits of %f, %e, %g and %a. `toFixed` and its kin will not do: they round a tie away from zero, where
// C rounds it to even, and they stop at 100 digits and at 1e21.

export const DEFAULT_PRECISION = 6;
const FRACTION_HEX_DIGITS = 13;
const LEAST_NORMAL_EXPONENT = -1022;
const LEAST_FIXED_EXPONENT = -4;

/** A float32 times any of these is exact in a double: 24 bits, and at most 28 for the power of five. */
export const EXACT_POWERS: readonly number[] = Object.freeze([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12,
]);

/** The nearest whole number to a value that is not negative. A tie goes to the even one. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 ? rounded - 1 : rounded;
}

/** The decimal digits of `value` times 10^`places`, rounded to a whole number. */
function scaledDigits(value: number, places: number): string {
  if (places >= 0 && places < EXACT_POWERS.length && Math.fround(value) === value) {
    const scaled = value * EXACT_POWERS[places];
    if (scaled <= Number.MAX_SAFE_INTEGER) return String(roundToEven(scaled));
  }
  let shift = 0;
  for (; !Number.isInteger(value); shift += 8) value *= 0x100;
  const numerator = BigInt(value) * 10n ** BigInt(Math.max(places, 0));
  const denominator = (10n ** BigInt(Math.max(-places, 0))) << BigInt(shift);
  const quotient = numerator / denominator;
  const excess = 2n * (numerator % denominator) + (quotient % 2n);
  return String(excess > denominator ? quotient + 1n : quotient);
}

/** `count` significant digits, and the power of ten of the first. */
function significantDigits(value: number, count: number): { digits: string; exponent: number } {
  if (value === 0) return { digits: "0".repeat(count), exponent: 0 };
  // The logarithm is inexact, so start from below.
  for (let exponent = Math.floor(Math.log10(value) - 1e-9); ; exponent++) {
    const digits = scaledDigits(value, count - 1 - exponent);
    if (digits.length <= count) return { digits, exponent };
  }
}

/** Puts the point before the last `places` digits. With `trim`, zeros at the end of the fraction go. */
function withPoint(digits: string, places: number, keepPoint: boolean, trim: boolean): string {
  digits = digits.padStart(places + 1, "0");
  const point = digits.length - places;
  let end = digits.length;
  while (trim && end > point && digits[end - 1] === "0") end--;
  return digits.slice(0, point) + (end > point || keepPoint ? "." : "") + digits.slice(point, end);
}

function exponentText(exponent: number, digits: number): string {
  return (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(digits, "0");
}

function hexadecimal(value: number, precision: number | undefined, keepPoint: boolean): string {
  let exponent = 0;
  for (; value >= 2; exponent++) value /= 2;
  for (; value > 0 && value < 1 && exponent > LEAST_NORMAL_EXPONENT; exponent--) value *= 2;
  const places = precision ?? FRACTION_HEX_DIGITS;
  const exact = Math.min(places, FRACTION_HEX_DIGITS);
  const digits = BigInt(roundToEven(value * 16 ** exact)).toString(16) + "0".repeat(places - exact);
  return `${withPoint(digits, places, keepPoint, precision === undefined)}p${exponentText(exponent, 1)}`;
}

/** A finite value that is not negative, in the style of f, e, g or a, less the `0x`. `alternate` is `#`. */
export function floatDigits(
  value: number,
  style: string,
  precision: number | undefined,
  alternate: boolean,
): string {
  if (style === "a") return hexadecimal(value, precision, alternate);
  precision ??= DEFAULT_PRECISION;
  if (style === "f") return withPoint(scaledDigits(value, precision), precision, alternate, false);
  const isGeneral = style === "g";
  const count = isGeneral ? precision || 1 : precision + 1;
  const { digits, exponent } = significantDigits(value, count);
  const trim = isGeneral && !alternate;
  if (isGeneral && exponent >= LEAST_FIXED_EXPONENT && exponent < count)
    return withPoint(digits, count - 1 - exponent, alternate, trim);
  return `${withPoint(digits, count - 1, alternate, trim)}e${exponentText(exponent, 2)}`;
}
