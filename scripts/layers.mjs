// The ESLint rule that keeps imports pointing one way. docs/contributing.md draws the layers.
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const MAY_IMPORT = {
  modules: ["modules"],
  hosts: ["hosts", "modules"],
  examples: ["examples", "hosts", "modules"],
  tools: ["tools", "modules"],
};
const LAYER = { status: 0, bytes: 0, clock: 0, tokenizer: 1, log: 2, trace: 2 };
const TOP_LAYER = 3;

/** log/proto is a module of its own, built on rpc. */
function layerOf(path) {
  return /^modules\/log\/proto(\/|$)/.test(path) ? TOP_LAYER : (LAYER[path.split("/")[1]] ?? TOP_LAYER);
}

/** The path, from the root, that a specifier names; undefined for a package or a platform module. */
function locate(specifier, importer) {
  if (specifier.startsWith(".")) return relative(ROOT, resolve(dirname(importer), specifier));
  if (/^redroot\/(modules|hosts)\//.test(specifier)) return specifier.slice("redroot/".length);
  if (/^redroot\/host(\/|$)/.test(specifier)) return "hosts/";
  return specifier.startsWith("redroot/") ? specifier.replace("redroot", "modules") : undefined;
}

function objection(from, to) {
  const [fromArea, fromModule] = from.split("/");
  if (!(fromArea in MAY_IMPORT)) return undefined;
  if (to === undefined)
    return fromArea === "modules" ? "modules import nothing from outside modules/" : undefined;
  const [toArea, toModule] = to.split("/");
  if (!MAY_IMPORT[fromArea].includes(toArea)) return `${fromArea} may not import from ${toArea}`;
  if (fromArea !== "modules") return undefined;
  if (layerOf(to) > layerOf(from)) return `${toModule} is in a layer above ${fromModule}`;
  const crosses = [fromModule, toModule].sort().join() === "bluetooth,usb";
  const isHciClass =
    from.startsWith("modules/usb/classes/bluetooth-hci/") && to.startsWith("modules/bluetooth/hci/");
  return crosses && !isHciClass ? "USB and Bluetooth meet only in the USB HCI class" : undefined;
}

export const layers = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const from = relative(ROOT, context.filename).replaceAll("\\", "/");
    function check({ source }) {
      if (typeof source?.value !== "string") return;
      const message = objection(from, locate(source.value, context.filename)?.replaceAll("\\", "/"));
      if (message) context.report({ node: source, message });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
