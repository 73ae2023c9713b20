// Redroot's own device code, as the compiler finds it.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { PACKAGE_ROOT, libraryName } from "../package.js";

/** The source of a public specifier such as `redroot/log`. `host` is the folder behind `redroot/host`. */
export function librarySource(specifier: string, host: string): string | undefined {
  const { exports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
  const [name, first, ...rest] = specifier.split("/");
  if (name !== "redroot" || !Object.hasOwn(exports, [".", first, ...rest].join("/"))) return undefined;
  const path = join(
    PACKAGE_ROOT,
    ...(first === "host" ? ["hosts", host] : ["modules", first]),
    ...rest,
    "index.ts",
  );
  return existsSync(path) ? path : undefined;
}

/** The files in the modules' native/ folders whose names match. */
export function nativeFiles(pattern: RegExp): string[] {
  const modules = join(PACKAGE_ROOT, "modules");
  return readdirSync(modules, { recursive: true, encoding: "utf8" })
    .filter((path) => basename(dirname(path)) === "native" && pattern.test(path))
    .map((path) => join(modules, path))
    .sort();
}

/** The native kernels that take a file's place, if it has any. */
export function nativeTwin(file: string): string | undefined {
  const twin = join(dirname(file), "native", "kernels.ts");
  return basename(file) === "kernels.ts" && libraryName(file) && existsSync(twin) ? twin : undefined;
}

/**
 * Whether a file could hold a call to rewrite. Redroot's own files only log and trace, through variables
 * named `log` and `trace`; skipping the others saves type-checking them. A test holds that this is so.
 */
export function needsRewriting(file: string, text: string): boolean {
  return !libraryName(file) || /\b(log|trace)(\.[a-z]\w*)?\(/.test(text);
}
