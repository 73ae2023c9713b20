// The options that every command with an app to compile shares.
import { type Command, InvalidArgumentError, Option } from "commander";
import { LEVEL_NAMES, type LevelName, loadConfig } from "../compiler/config.js";
import type { EmitOptions } from "../compiler/emit.js";
import { printWarning } from "../compiler/problem.js";

export interface CompileFlags {
  readonly logLevel?: LevelName;
  readonly typeCheck: boolean;
}

export function addCompileOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--log-level <level>", "compile out the log calls below this level").choices(
        Object.keys(LEVEL_NAMES),
      ),
    )
    .option("--no-type-check", "go on despite TypeScript's type errors");
}

/** The settings of the app in `root`, with what the flags override. */
export async function compileSettings(root: string, flags: CompileFlags): Promise<EmitOptions> {
  const config = await loadConfig(root);
  const log = { ...config.log, level: flags.logLevel ?? config.log?.level };
  return { root, config: { ...config, log }, typeCheck: flags.typeCheck, onWarning: printWarning };
}

export function positiveNumber(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError("It must be a number above 0.");
  return value;
}
