// `redroot build`: an app as tokenized JavaScript, with its database and a manifest for Moddable's tools.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import { Database, writeDatabase } from "../tokens/index.js";
import { UserError } from "../user-error.js";
import { type CompileOptions, type Compiled, type CompiledModule, compile } from "./compile.js";
import { BASE_MANIFEST, manifestOf, manifestPath } from "./manifests.js";
import { writeModules } from "./output.js";

export interface BuildOptions extends Pick<
  CompileOptions,
  "entries" | "root" | "config" | "typeCheck" | "onWarning"
> {
  readonly outDir: string;
  /** Builds a mod, for mcrun: Redroot's modules go into it too, without their native code. */
  readonly isMod?: boolean;
}

export interface Manifest {
  include: string[];
  modules: Record<string, string>;
}

/** What a host runs at boot has logs too, so its tokens belong in the database. */
function hostEntries(host: string): string[] {
  return ["index.ts", "setup.ts"].map((name) => join(PACKAGE_ROOT, "hosts", host, name)).filter(existsSync);
}

function moduleMap(modules: readonly CompiledModule[]): Record<string, string> {
  return Object.fromEntries(modules.map(({ name }) => [name, `./${name}`]));
}

function forMod(options: BuildOptions): [Compiled, Manifest] {
  const compiled = compile({ ...options, host: "desktop", portable: true });
  if (compiled.modules.some(({ name }) => name.startsWith("redroot/hosts/")))
    throw new UserError('a mod cannot import "redroot/host", which is native code');
  return [
    compiled,
    { include: ["$(MODDABLE)/examples/manifest_mod.json"], modules: moduleMap(compiled.modules) },
  ];
}

function forFirmware(options: BuildOptions): [Compiled, Manifest] {
  const builds = ["desktop", "esp32s3"]
    .filter((host) => hostEntries(host).length)
    .map((host, at) =>
      compile({
        ...options,
        entries: [...options.entries, ...hostEntries(host)],
        host,
        keepSpecifiers: true,
        typeCheck: options.typeCheck && !at,
        onWarning: at ? undefined : options.onWarning,
      }),
    );
  const modules = builds[0].modules.filter(({ source }) => !libraryName(source));
  const imported = new Set(modules.flatMap((module) => module.imports));
  const library = builds[0].modules.filter(({ name, source }) => imported.has(name) && libraryName(source));
  const manifests = new Set([
    join(PACKAGE_ROOT, "manifest.json"),
    ...library.map(({ source }) => manifestOf(source)),
  ]);
  const include = [BASE_MANIFEST, ...[...manifests].map((path) => manifestPath(options.outDir, path))];
  return [
    { modules, tokens: builds.flatMap((build) => build.tokens) },
    { include, modules: moduleMap(modules) },
  ];
}

/** Writes everything but manifest.json, and gives its content and the modules, of which the entries are first. */
export function buildModules(options: BuildOptions): {
  manifest: Manifest;
  modules: readonly CompiledModule[];
} {
  const [{ modules, tokens }, manifest] = (options.isMod ? forMod : forFirmware)(options);
  writeModules(options.outDir, modules);
  writeDatabase(join(options.outDir, "tokens.csv"), new Database(tokens));
  return { manifest, modules };
}
