// Where Redroot's own files are, whether it runs from its sources or from dist/.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

const above = dirname(dirname(fileURLToPath(import.meta.url)));

export const PACKAGE_ROOT: string = existsSync(join(above, "package.json")) ? above : dirname(above);

/** A relative path with forward slashes, as specifiers, manifests and tokens have them. */
export function portablePath(from: string, to: string): string {
  return relative(from, to).split(sep).join("/");
}

/** The name that one of Redroot's device files has on XS, less its extension; undefined for other files. */
export function libraryName(file: string): string | undefined {
  const path = portablePath(PACKAGE_ROOT, file);
  return !isAbsolute(path) && /^(modules|hosts)\//.test(path)
    ? `redroot/${path.replace(/\.[jt]s$/, "")}`
    : undefined;
}
