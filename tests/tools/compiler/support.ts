import { join } from "node:path";
import { compile } from "../../../tools/compiler/compile.js";
import { folderWith } from "../../support/command.js";

export const PRELUDE = `import { Level, logger } from "redroot/log"; const log = logger("APP");`;

/** Compiles an app whose entry is its first file. */
export function compileFiles(files, config = {}, options = {}) {
  const root = folderWith(files);
  const entries = [join(root, Object.keys(files)[0])];
  const { modules, tokens } = compile({
    entries,
    root,
    config,
    typeCheck: true,
    host: "simulator",
    ...options,
  });
  return {
    code: modules
      .filter(({ name }) => name.startsWith("app/"))
      .map(({ code }) => code)
      .join(""),
    tokens,
    texts: tokens.filter(({ domain }) => domain === "").map(({ text }) => text),
  };
}

/** The problems of an app that does not compile, as "line:column message". */
export function problemsOf(files, config, options) {
  try {
    compileFiles(files, config, options);
  } catch (error) {
    if (error.problems)
      return error.problems.map(({ line, column, message }) => `${line}:${column} ${message}`);
    throw error;
  }
  return [];
}
