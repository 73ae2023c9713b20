// Bundles the viewer's page into the three files that tools/viewer/html.ts joins.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import ts from "typescript";

const PAGE = "tools/viewer/page";
const STYLES = [
  "node_modules/uplot/dist/uPlot.min.css",
  `${PAGE}/page.css`,
  `${PAGE}/table.css`,
  `${PAGE}/timeline.css`,
];

// A browser reads CR LF as LF, and the text would then no longer match its hash in the page's policy.
const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");

/** Strips types and no more, which is quick. `npm run check` reports type errors. */
const typescript = {
  name: "typescript",
  resolveId(id, importer) {
    const isOurs = id.startsWith(".") && importer?.endsWith(".ts");
    return isOurs ? resolve(dirname(importer), id.replace(/\.js$/, ".ts")) : null;
  },
  transform(code, fileName) {
    if (!fileName.endsWith(".ts")) return code.replaceAll("process.env.NODE_ENV", '"production"');
    const compilerOptions = { target: "es2022", module: "preserve", removeComments: true };
    return ts.transpileModule(code, { fileName, compilerOptions }).outputText;
  },
};

const page = {
  name: "page",
  /** Each saved page is a copy of these packages, so it carries their licences. */
  banner({ moduleIds }) {
    const folders = moduleIds.flatMap(
      (id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? [],
    );
    const licence = (folder) =>
      `/*! ${JSON.parse(read(`${folder}/package.json`)).name}\n\n${read(`${folder}/LICENSE`)}*/`;
    return [...new Set(folders)].map(licence).join("\n");
  },
  generateBundle(_, { "page.js": script }) {
    script.code = script.code.replaceAll("\r\n", "\n");
    if (/<\/script|<!--/i.test(script.code)) this.error("the script has text that would end its element");
    this.emitFile({ type: "asset", fileName: "page.css", source: STYLES.map(read).join("\n") });
    this.emitFile({ type: "asset", fileName: "body.html", source: read(`${PAGE}/body.html`) });
  },
};

export default {
  input: `${PAGE}/main.ts`,
  output: { file: `dist/${PAGE}/page.js`, format: "iife" },
  plugins: [typescript, nodeResolve({ browser: true }), page],
};
