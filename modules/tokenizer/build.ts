// How a program says which token database fits it. mcconfig compiles files one at a time, so there is no
// step that sees a whole build. Instead each file with tokens gets one more, which stands for a digest of
// the others, and adds it to a global as it loads.

export const BUILD_DOMAIN = "redroot_build";
/** A string of 8 hex digits a token. Unlike an array, a string made during preload stays in flash. */
export const BUILD_GLOBAL = "__redrootBuild";

/** The build tokens of the files loaded so far. The right database has them all, in BUILD_DOMAIN. */
export function buildTokens(): number[] {
  const digits = (globalThis as { [BUILD_GLOBAL]?: string })[BUILD_GLOBAL] ?? "";
  const tokens = [];
  for (let at = 0; at < digits.length; at += 8) tokens.push(parseInt(digits.slice(at, at + 8), 16));
  return tokens;
}
