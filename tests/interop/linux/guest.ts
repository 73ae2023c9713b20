// Debian's kernel in QEMU, as a USB host. The guest has no network card: USB/IP reaches it over virtio ports.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type Socket, connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { BUSYBOX, kernel, makeInitramfs } from "./kernel.js";

const QEMU = "/usr/bin/qemu-system-x86_64";
const PROGRAMS = [QEMU, BUSYBOX, "/usr/bin/cpio", "/usr/bin/socat", "/usr/sbin/usbip", "/usr/sbin/depmod"];
/** The first carries jobs. Each other carries one TCP connection, since a port cannot show where one ends. */
const VIRTIO_PORTS = 16;
const FIRST_GUEST_PORT = 3240;
const BOOT_SECONDS = 300;

/** Call from `before`. Skips the suite aloud if this machine lacks a program, or fails it in CI. */
export function needsPrograms(test: { skip(reason: string): never }, ...programs: string[]) {
  const missing = programs.filter((program) => !existsSync(program));
  if (!missing.length) return;
  if (process.env.REQUIRE_PEERS) throw new Error(`missing: ${missing.join(", ")}`);
  test.skip(`it needs ${missing.join(", ")}`);
}

/** The same for what the guest needs, and any other programs of the host that it is to run. */
export function needsLinux(test: { skip(reason: string): never }, ...programs: string[]) {
  needsPrograms(test, ...PROGRAMS, ...programs);
}

export class Guest {
  /** A folder on the host that is /share in the guest, where jobs start. */
  readonly share: string;
  readonly #directory = mkdtempSync(join(tmpdir(), "redroot-linux-"));
  readonly #ports: Promise<Socket>[] = [];
  #qemu!: ChildProcess;
  #exit!: Promise<unknown>;
  #results!: AsyncIterator<string>;
  #queue: Promise<unknown> = Promise.resolve();
  #console = "";
  #jobs = 0;
  #portsUsed = 1;

  /** Boots and loads these kernel modules, each with any parameters. There is no udev to load drivers. */
  static async boot({ modules = [] as string[] } = {}) {
    const guest = new Guest();
    try {
      await guest.#start();
      const lines = ["vhci-hcd", ...modules].map((module) => `load-module ${module}`);
      await guest.run(lines.join("\n"), { seconds: BOOT_SECONDS });
      return guest;
    } catch (error) {
      await guest.close();
      throw error;
    }
  }

  private constructor() {
    this.share = join(this.#directory, "share");
    mkdirSync(this.share);
  }

  /**
   * Runs a script with BusyBox's `sh -e` and gives its standard output, or rejects with its messages and the
   * kernel's. BusyBox's commands come first, then the host's /usr. What it starts with `&` keeps running.
   */
  run(script: string, { seconds = 120 } = {}): Promise<string> {
    const result = this.#queue.then(() => this.#runJob(script, seconds));
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Waits until a shell condition holds, such as `[ -e /dev/ttyACM0 ]`. */
  async until(condition: string, { seconds = 60 } = {}) {
    await this.run(`until ${condition}; do sleep 0.1; done`, { seconds });
  }

  /** Lets the guest make one connection to a loopback port of the host. Gives the port to use in the guest. */
  async forward(hostPort: number) {
    const index = this.#portsUsed++;
    if (index >= VIRTIO_PORTS) throw new Error("the guest has no virtio port left");
    const port = await this.#ports[index];
    const socket = connect({ host: "127.0.0.1", port: hostPort, noDelay: true });
    await once(socket, "connect");
    port.pipe(socket).pipe(port, { end: false });
    port.on("close", () => socket.destroy());
    socket.on("error", () => socket.destroy());
    const guestPort = FIRST_GUEST_PORT + index;
    await this.run(`
      socat -b 65536 TCP4-LISTEN:${guestPort},bind=127.0.0.1,nodelay OPEN:$(echo /dev/vport*p${index + 1}),rdwr &
      until grep -qi ':${guestPort.toString(16).padStart(4, "0")} ' /proc/net/tcp; do sleep 0.05; done`);
    return { guestPort, socket };
  }

  /** Attaches the device of `redroot sim --usbip PORT`, and waits until Linux has configured it. */
  async attach(hostPort: number) {
    const { guestPort, socket } = await this.forward(hostPort);
    const status = "/sys/devices/platform/vhci_hcd.0/status";
    const output = await this.run(`
      port=$(awk '$1 == "hs" && $3 == "004" { print $2 + 0; exit }' ${status})
      usbip -t ${guestPort} attach -r 127.0.0.1 -b 1-1
      until grep -qs 1 /sys/bus/usb/devices/1-$((port + 1))/bConfigurationValue; do sleep 0.1; done
      echo $port`);
    const port = Number(output);
    const sysfs = `/sys/bus/usb/devices/1-${port + 1}`;
    return {
      /** The device's folder in the guest. */
      sysfs,
      detach: async () => {
        await this.run(`usbip detach -p ${port}; while [ -e ${sysfs} ]; do sleep 0.1; done`);
        if (!socket.closed) await once(socket.end().resume(), "close");
      },
    };
  }

  async close() {
    this.#qemu?.kill("SIGKILL");
    await this.#exit;
    rmSync(this.#directory, { recursive: true, force: true });
  }

  async #start() {
    const { root, image } = kernel();
    const options = [
      ..."-accel tcg -m 512 -smp 1 -nodefaults -nic none -display none -serial stdio -no-reboot".split(" "),
      ...["-kernel", image, "-initrd", makeInitramfs(this.#directory)],
      ...["-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests"],
      ...["-device", "virtio-serial-pci"],
      ...["-virtfs", "local,path=/usr,mount_tag=usr,security_model=none,readonly=on"],
      ...["-virtfs", `local,path=${root},mount_tag=kernel,security_model=none,readonly=on`],
      ...["-virtfs", `local,path=${this.share},mount_tag=share,security_model=none`],
    ];
    for (let number = 1; number <= VIRTIO_PORTS; number++) {
      const path = join(this.#directory, `port${number}`);
      const server = createServer().listen(path).unref();
      await once(server, "listening");
      this.#ports.push(
        once(server, "connection").then(([port]) => (server.close(), port.on("error", () => {}))),
      );
      options.push("-chardev", `socket,id=c${number},path=${path}`);
      options.push("-device", `virtserialport,chardev=c${number},nr=${number}`);
    }
    this.#qemu = spawn(QEMU, options, { stdio: ["ignore", "pipe", "pipe"] });
    this.#exit = once(this.#qemu, "exit");
    for (const output of [this.#qemu.stdout!, this.#qemu.stderr!])
      output.on("data", (text) => (this.#console = (this.#console + text).slice(-4000)));
    const jobs = await Promise.race([this.#ports[0], this.#exit.then(() => undefined)]);
    if (!jobs) throw new Error(`QEMU did not start:\n${this.#console}`);
    this.#results = createInterface({ input: jobs })[Symbol.asyncIterator]();
  }

  async #runJob(script: string, seconds: number, isDiagnosis = false): Promise<string> {
    const job = `job${this.#jobs++}`;
    writeFileSync(join(this.share, `${job}.sh`), script);
    (await this.#ports[0]).write(`${job} ${seconds}\n`);
    // A process that is stuck in the kernel outlives the guest's own timeout.
    const watchdog = setTimeout(() => this.#qemu.kill("SIGKILL"), (seconds + 30) * 1000);
    const { value: status } = await this.#results.next().finally(() => clearTimeout(watchdog));
    if (status === undefined) throw new Error(`the guest stopped in:\n${script}\n${this.#console}`);
    const [out, err] = ["out", "err"].map((name) => readFileSync(join(this.share, `${job}.${name}`), "utf8"));
    if (status === "0" || isDiagnosis) return out;
    const kernelLog = await this.#runJob("dmesg | tail -20", 30, true);
    throw new Error(`status ${status} from:\n${script}\n${out}${err}\n${kernelLog}`);
  }
}
