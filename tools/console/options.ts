// Command-line options that `redroot console` and `redroot trace` share.
import { Option } from "commander";
import { positiveNumber } from "../cli/compile-options.js";

export function databaseOption(): Option {
  return new Option(
    "-d, --database <path>",
    "a token database: CSV, binary, directory or ELF (may be repeated)",
  )
    .argParser((path: string, paths: string[] = []) => [...paths, path])
    .makeOptionMandatory();
}

export function ticksOption(): Option {
  const help = "the clock's rate, where the data does not say (default: 1000)";
  return new Option("--ticks-per-second <rate>", help).argParser(positiveNumber);
}
