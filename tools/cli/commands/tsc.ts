import type { Command } from "commander";
import { standInForTsc } from "../../compiler/stand-in.js";

export function register(program: Command): void {
  program
    .command("tsc")
    .description("compile as tsc would, with tokenization; Redroot's manifest.json has mcconfig run this")
    .option("-p, --project <tsconfig>", "what to compile", "tsconfig.json")
    .option("--root <dir>", "the app's folder, to which file names in tokens are relative", ".")
    .option("--tokens <file>", "where to write the token database", "tokens.csv")
    .option("--merge <file>", "a database to include in that one, for code that is compiled already")
    .option("--mod", "allow imports of modules that the build lacks, since a mod's host may have them")
    .action(standInForTsc);
}
