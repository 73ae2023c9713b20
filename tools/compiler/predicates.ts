// mcconfig links every function of every module. So that `isNotFound` and its kin cost nothing until they are
// used, those that no file of the build names are left out, as XS's linker leaves out built-ins.
import { existsSync, readFileSync } from "node:fs";
import { Status } from "../../modules/status/status.js";
import type { MakeJob } from "./make-job.js";

const STATUS_MODULE = "redroot/modules/status/";
/** The file that defines them, and the one that exports them. */
export const PREDICATE_FILES: readonly string[] = [`${STATUS_MODULE}result`, `${STATUS_MODULE}index`];

const PREDICATES = Object.keys(Status)
  .filter((name) => name !== "OK")
  .map((name) => `is${name.replace(/([A-Z])([A-Z]*)_?/g, (_, first, rest) => first + rest.toLowerCase())}`);
/** With the whole namespace in hand, a file may work out a name at run time. */
const TAKES_ALL = /(\*\s*as\s+[\w$]+\s+from\s*|(import|importNow)\s*\(\s*)["'`]redroot\/status["'`]/;

/** The precompiled code of one of PREDICATE_FILES, less those that the build does not use. Lines keep their places. */
export function withoutUnusedPredicates(job: MakeJob, code: string): string {
  const sources = [...job.modules]
    .filter(([name]) => !name.startsWith(STATUS_MODULE))
    .flatMap(([, path]) => [".ts", ".js", ".mjs"].map((extension) => path + extension))
    .filter((path) => existsSync(path))
    .map((path) => readFileSync(path, "utf8"))
    .join("\n");
  if (TAKES_ALL.test(sources)) return code;
  for (const name of PREDICATES.filter((it) => !new RegExp(`\\b${it}\\b`).test(sources)))
    code = code
      .replace(new RegExp(`^function ${name}\\([^]*?^}$`, "m"), (text) => text.replace(/.+/g, ""))
      .replace(new RegExp(`(?<=^export \\{.*) ${name}\\b,?`, "m"), "");
  return code;
}
