// Command-line options that `redroot console` and `redroot trace` share.
import { InvalidArgumentError, Option } from "commander";

export function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError("It must be a positive number.");
  return value;
}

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
  return new Option("--ticks-per-second <rate>", help).argParser(positive);
}
