import { chmodSync, readdirSync, rmSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import typescript from "@rollup/plugin-typescript";
import viewer from "./rollup.viewer.mjs";

const COMMAND = "dist/tools/cli/main.js";

/** The TypeScript files under a folder, less those that only mcconfig or a browser loads. */
function sources(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .filter((path) => path.endsWith(".ts") && !/\.d\.ts$|\/alias\.ts$|^tools\/viewer\/page\//.test(path));
}

const input = ["modules", "hosts", "tools"].flatMap(sources);

const command = {
  input,
  external: (id) => !id.startsWith(".") && !isAbsolute(id) && !input.includes(id) && id !== "typescript",
  treeshake: false,
  output: { dir: "dist", preserveModules: true, preserveModulesRoot: ".", sourcemap: true },
  onwarn(warning, report) {
    // A file that holds only types compiles to nothing.
    if (warning.code !== "EMPTY_BUNDLE") report(warning);
  },
  plugins: [
    { name: "clean", buildStart: () => rmSync("dist", { recursive: true, force: true }) },
    {
      name: "load-typescript",
      resolveId: (id) => (id === "typescript" ? resolve("tools/compiler/load-typescript.ts") : null),
    },
    // `npm run check` reports type errors; leaving them out here halves the build.
    typescript({
      tsconfig: "tsconfig.build.json",
      compilerOptions: { module: "preserve", moduleResolution: "bundler" },
    }),
    { name: "executable", writeBundle: () => chmodSync(COMMAND, 0o755) },
  ],
};

// In this order, because the first empties dist/.
export default [command, viewer];
