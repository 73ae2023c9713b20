// The files of a new app. Its code is that of examples/starter.
import { readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { BASE_MANIFEST } from "../compiler/manifests.js";
import { PACKAGE_ROOT } from "../package.js";
import { redrootSource, typeDependencies } from "./dependencies.js";

const STARTER = join(PACKAGE_ROOT, "examples", "starter");

/** For editors and `tsc`. mcconfig writes tsconfigs of its own, elsewhere. */
const TSCONFIG = {
  compilerOptions: {
    target: "es2022",
    lib: ["es2022"],
    module: "preserve",
    types: [],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ["**/*.ts", "node_modules/@moddable/typings/**/*.d.ts"],
  exclude: ["build"],
};

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;
const fromStarter = (name: string): string => readFileSync(join(STARTER, name), "utf8");

/** What the app cannot do without, by file name. */
export function appFiles(): Record<string, string> {
  const sources = readdirSync(STARTER).filter((name) => name.endsWith(".ts"));
  return {
    ...Object.fromEntries(sources.map((name) => [name, fromStarter(name)])),
    "manifest.json": json({
      ...JSON.parse(fromStarter("manifest.json")),
      include: [BASE_MANIFEST, "./node_modules/redroot/manifest.json"],
    }),
  };
}

/** What a project in `folder` may have already. */
export function projectFiles(folder: string): Record<string, string> {
  const name = basename(folder)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");
  return {
    "package.json": json({
      // A package of Redroot's name would take its imports for its own.
      name: !name || name === "redroot" ? "app" : name,
      private: true,
      type: "module",
      scripts: { start: "redroot sim main.ts", test: "redroot test", check: "tsc" },
      dependencies: { redroot: redrootSource(folder) },
      devDependencies: typeDependencies(),
    }),
    "tsconfig.json": json(TSCONFIG),
    ".gitignore": "node_modules\nbuild\n",
  };
}
