// Compiled modules in a folder, as the engine loads them.
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { LEAST_UPPER_BOUND, TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import { type CompileOptions, type CompiledModule, compile } from "../compiler/compile.js";
import { writeModules } from "../compiler/output.js";
import { PACKAGE_ROOT, libraryName } from "../package.js";
import { Database } from "../tokens/index.js";

const BOOT = join(PACKAGE_ROOT, "hosts", "simulator", "boot.ts");

/** XS 13.3 takes `import "x"` for `export * from "x"`, and then finds a name in both modules ambiguous. */
function nameBareImports(code: string): string {
  return code.replace(/^import (?=(["'])\..*\.js\1;$)/gm, (_, __, at) => `import * as __imported${at} from `);
}

export class Image {
  readonly tokens: Database;
  /** The entries come first, in their order. */
  readonly modules: readonly CompiledModule[];
  readonly #byName: Map<string, CompiledModule>;
  #mainCount = 0;

  constructor(
    readonly folder: string,
    options: Omit<CompileOptions, "host">,
  ) {
    const compiled = compile({ ...options, entries: [...options.entries, BOOT], host: "simulator" });
    this.tokens = new Database(compiled.tokens);
    this.modules = compiled.modules;
    this.#byName = new Map(this.modules.map((module) => [module.name, module]));
    writeModules(
      folder,
      this.modules.map((module) => ({ ...module, code: nameBareImports(module.code) })),
    );
  }

  /**
   * Writes a module that boots and then imports `names`, and returns its path in the image. Redroot's modules
   * load before the boot, as preloaded ones do, so they take nothing from the app's heap.
   */
  addMain(...names: string[]): string {
    const boot = libraryName(BOOT)!;
    const needed = new Set(names);
    for (const name of needed) this.#byName.get(name)!.imports.forEach((it) => needed.add(it));
    const preloaded = [...needed].filter((name) => name.startsWith("redroot/") && !names.includes(name));
    const main = `main-${this.#mainCount++}.js`;
    const imports = [...preloaded, boot, ...names].map(
      (name) => `import ${JSON.stringify(`./${name}.js`)};\n`,
    );
    // As Moddable does with `main`, this calls a default export that is a function.
    const last = `import * as app from ${JSON.stringify(`./${names.at(-1)}.js`)};\n`;
    const call = 'if (typeof app.default === "function") app.default();\n';
    writeFileSync(join(this.folder, main), [...imports, last, call].join(""));
    return main;
  }

  /** Turns the places in a stack trace into the source files and lines that they came from. */
  locate(text: string): string {
    // XS names what has no name by a counter or by its module, and gives native frames no place.
    const tidy = text.replace(
      /\n at.* \(\/main-\d+\.js:\d+\)|\n at \(\)|\(anonymous-\d+\):? |(?<= at )\/\S+\.js /g,
      "",
    );
    return tidy.replace(/\(\/((?:app|redroot)\/.*?)\.js:(\d+)\)/g, (whole, name: string, line: string) => {
      const module = this.#byName.get(name);
      if (!module || line === "0") return whole;
      const place = originalPositionFor(new TraceMap(module.map), {
        line: Number(line),
        column: 0,
        bias: LEAST_UPPER_BOUND,
      });
      const file = relative(process.cwd(), module.source);
      return `(${file.startsWith("..") ? module.source : file}${place.line ? `:${place.line}` : ""})`;
    });
  }
}
