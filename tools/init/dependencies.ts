// What a new app depends on, and where on this machine those packages already are.
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, resolve } from "node:path";
import { PACKAGE_ROOT, portablePath } from "../package.js";
import { UserError } from "../user-error.js";

interface Package {
  readonly bin?: Record<string, string>;
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

/** An editor and `tsc` need these. They are Redroot's own dependencies too. */
const TYPE_PACKAGES = ["@moddable/typings", "typescript"];

function readPackage(folder: string): Package {
  const path = join(folder, "package.json");
  try {
    return existsSync(path) ? JSON.parse(readFileSync(path, "utf8").trim()) : {};
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${(error as Error).message}`);
  }
}

/** What the project in `folder` installs Redroot from, if it does. */
export function declaredSource(folder: string): string | undefined {
  const { dependencies, devDependencies } = readPackage(folder);
  return dependencies?.redroot ?? devDependencies?.redroot;
}

/** Where this copy came from, as a package.json in `folder` says it: never a version, since it is unpublished. */
export function redrootSource(folder: string): string {
  const installer = dirname(dirname(PACKAGE_ROOT));
  const source = basename(dirname(PACKAGE_ROOT)) === "node_modules" ? declaredSource(installer) : undefined;
  if (source && !source.startsWith("file:") && /[:/]/.test(source)) return source;
  const path = source?.startsWith("file:") ? resolve(installer, source.slice("file:".length)) : PACKAGE_ROOT;
  return `file:${portablePath(folder, path)}`;
}

export function typeDependencies(): Record<string, string> {
  const { dependencies } = readPackage(PACKAGE_ROOT);
  return Object.fromEntries(TYPE_PACKAGES.map((name) => [name, dependencies![name]]));
}

function link(target: string, path: string): void {
  if (existsSync(path)) return;
  mkdirSync(dirname(path), { recursive: true });
  // It may be a link to something that has gone.
  rmSync(path, { force: true });
  symlinkSync(relative(dirname(path), target), path, "junction");
}

/** Links what is missing into node_modules, so that the app works at once. `npm install` replaces the links. */
export function linkDependencies(folder: string): void {
  const { resolve: find } = createRequire(import.meta.url);
  const modules = join(folder, "node_modules");
  for (const name of ["redroot", ...TYPE_PACKAGES]) {
    link(name === "redroot" ? PACKAGE_ROOT : dirname(find(`${name}/package.json`)), join(modules, name));
    // There a command needs the wrapper that npm writes.
    if (process.platform === "win32") continue;
    for (const [command, path] of Object.entries(readPackage(join(modules, name)).bin ?? {}))
      link(join(modules, name, path), join(modules, ".bin", command));
  }
}
