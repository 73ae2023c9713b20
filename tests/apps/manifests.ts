// As much of Moddable's manifest rules as Redroot's manifests use, so that they can be checked without an SDK.
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";

const list = (value) => [value ?? []].flat();
/** A path with a variable in it, which leads to the SDK or to a check of the board, is not followed. */
const ownPaths = (value, folder) =>
  list(value)
    .filter((path) => !path.includes("$("))
    .map((path) => resolve(folder, path));

/** The paths of the files under these folders of the package whose names match. */
export function findFiles(folders, pattern) {
  return folders
    .flatMap((folder) =>
      readdirSync(join(PACKAGE_ROOT, folder), { recursive: true }).map((name) =>
        join(PACKAGE_ROOT, folder, name),
      ),
    )
    .filter((path) => pattern.test(basename(path)))
    .sort();
}

/** The names after "redroot/" that package.json exports from modules/. */
export function publicModules() {
  const { exports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
  return Object.keys(exports)
    .map((name) => name.slice("./".length))
    .filter((name) => existsSync(join(PACKAGE_ROOT, "modules", name, "index.ts")));
}

function sections(path, platform, seen) {
  if (seen.has(path)) return [];
  seen.add(path);
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  const [family] = platform.split("/");
  const key = [platform, `${family}/*`, family, "..."].find((name) => manifest.platforms?.[name]);
  const own = [manifest, ...list(manifest.platforms?.[key])].map((it) => ({ ...it, folder: dirname(path) }));
  const included = own.flatMap(({ include, folder }) => ownPaths(include, folder));
  return [...included.flatMap((it) => sections(it, platform, seen)), ...own];
}

function matches(pattern) {
  const stem = (name) => name.replace(/\.\w+$/, "");
  const found = readdirSync(dirname(pattern)).filter(
    (name) => /\.(ts|js|c|h)$/.test(name) && ["*", name, stem(name)].includes(basename(pattern)),
  );
  if (!found.length) throw new Error(`nothing matches ${pattern}`);
  return found.map((name) => [stem(name), join(dirname(pattern), name)]);
}

/** Gives the manifests that are read, the sources by module name, the C files and what is preloaded. */
export function loadManifest(path, platform = "lin") {
  const manifests = new Set();
  const all = sections(path, platform, manifests);
  const modules = new Map();
  const taken = new Set();
  const native = [];
  for (const { modules: named = {}, folder } of all)
    for (const [target, patterns] of Object.entries(named))
      for (const [stem, source] of ownPaths(patterns, folder).flatMap(matches)) {
        if (taken.has(source)) continue;
        taken.add(source);
        const name = target.replace("*", stem);
        if (/\.[ch]$/.test(source)) native.push(source);
        else if (!modules.has(name)) modules.set(name, source);
      }
  return { manifests: [...manifests], modules, native, preload: all.flatMap((it) => list(it.preload)) };
}
