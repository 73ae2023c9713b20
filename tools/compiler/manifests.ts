// Which of Redroot's manifests an app needs.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { PACKAGE_ROOT, libraryName, portablePath } from "../package.js";

/** What every Moddable app includes first. */
export const BASE_MANIFEST = "$(MODDABLE)/examples/manifest_base.json";

/** The manifest that provides one of Redroot's files. A host's is the one that chooses by platform. */
export function manifestOf(source: string): string {
  const [, area, , part] = libraryName(source)!.split("/");
  if (area === "hosts") {
    const ofPart = join(PACKAGE_ROOT, "hosts", `manifest_${part}.json`);
    return existsSync(ofPart) ? ofPart : join(PACKAGE_ROOT, "hosts", "manifest.json");
  }
  let folder = dirname(source);
  while (!existsSync(join(folder, "manifest.json"))) folder = dirname(folder);
  return join(folder, "manifest.json");
}

/** A path as a manifest in `folder` spells it. */
export function manifestPath(folder: string, path: string): string {
  const spelled = portablePath(folder, path);
  return /^(\.\.\/|[a-z]:)/i.test(spelled) ? spelled : `./${spelled}`;
}
