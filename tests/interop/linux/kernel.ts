// Debian's kernel and an initramfs for it, made on first use in .cache/linux.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../../.cache", import.meta.url));
const INIT = fileURLToPath(new URL("init.sh", import.meta.url));
export const BUSYBOX = "/usr/bin/busybox";
/** What the guest needs before it can mount the rest of its modules. */
const BOOT_MODULES = ["virtio_pci", "virtio_console", "9pnet_virtio", "9p"];
/** Three quarters of the package, which no test needs. */
const UNUSED = [
  "sound",
  "drivers/gpu",
  "drivers/net",
  "drivers/media",
  "drivers/infiniband",
  "drivers/staging",
];

function bash(script: string, cwd: string) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, LC_ALL: "C" };
  return execFileSync("bash", ["-euo", "pipefail", "-c", script], {
    cwd,
    env,
    encoding: "utf8",
    stdio: "pipe",
  });
}

function download(root: string) {
  console.error("Unpacking Debian's kernel into .cache/linux...");
  mkdirSync(CACHE, { recursive: true });
  const staging = mkdtempSync(`${root}-`);
  try {
    bash(
      `apt-get download $(apt-cache depends linux-image-amd64 | sed -n 's/^ *Depends: //p')
       dpkg-deb --fsys-tarfile *.deb | tar -x ${UNUSED.map((path) => `--exclude '*/kernel/${path}'`).join(" ")}
       rm *.deb
       [ -d lib ] || ln -s usr/lib lib
       depmod -b . $(ls lib/modules)`,
      staging,
    );
    // Another run may have finished first.
    if (!existsSync(root)) renameSync(staging, root);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** The kernel's unpacked tree, its version and its image. */
export function kernel() {
  const root = join(CACHE, "linux");
  if (!existsSync(root)) download(root);
  const [version] = readdirSync(join(root, "lib/modules"));
  return { root, version, image: join(root, "boot", `vmlinuz-${version}`) };
}

/** Writes an initramfs under `directory`, and returns its path. */
export function makeInitramfs(directory: string) {
  const { root, version } = kernel();
  const tree = join(directory, "initramfs");
  mkdirSync(join(tree, "boot"), { recursive: true });
  copyFileSync(BUSYBOX, join(tree, "boot/busybox"));
  copyFileSync(INIT, join(tree, "init"));
  const needed = bash(`modprobe -d . -S ${version} --show-depends -a ${BOOT_MODULES.join(" ")}`, root);
  // Numbered, so that a glob loads each after those that it depends on.
  [...new Set(needed.match(/\/\S+\.ko\S*/g))].forEach((path, at) =>
    copyFileSync(path, join(tree, "boot", `${10 + at}.ko`)),
  );
  bash("chmod +x init && find . | cpio --quiet -o -H newc > ../initramfs.cpio", tree);
  return join(directory, "initramfs.cpio");
}
