import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { BtsnoopReader } from "../../../modules/bluetooth/hci/btsnoop.js";
import { BufferChecker } from "../../../tools/bluetooth/buffer-checker.js";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { buildEngine } from "../../../tools/simulator/engine.js";
import { Image } from "../../../tools/simulator/image.js";
import { ESP32S3_HEAP } from "../../../tools/simulator/machine.js";
import { Session, attachmentOptions, loadAttachments } from "../../../tools/simulator/session.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { needsPrograms } from "../linux/guest.js";
import { TSHARK, assertWellFormed, beside, startScript, tshark } from "./support.js";

describe("the proxy on XS, between a Bumble host and a Bumble controller", function () {
  this.timeout(600000);
  const folder = temporaryFolder();
  const capture = join(folder, "hci.btsnoop");
  let bumble, session, peerSaw;
  let deviceSaw = "";

  before(async () => {
    const [below, above] = [join(folder, "controller"), join(folder, "host")];
    bumble = startScript("scenario.py", below, above);
    const image = new Image(temporaryFolder(), {
      entries: [beside("fixtures/offload.ts")],
      root: PACKAGE_ROOT,
      config: {},
      typeCheck: false,
    });
    const attachments = await loadAttachments();
    session = new Session(attachmentOptions(attachments, ["--hci", `unix:${below}`]), image.tokens, folder);
    const host = {
      attach: () =>
        session.offerPort("host", (port) => {
          const socket = connect(above).on("error", () => {});
          port.pipe(socket).pipe(port);
        }),
    };
    const options = {
      engine: await buildEngine(),
      image,
      main: image.addMain(image.modules[0].name),
      heap: ESP32S3_HEAP,
    };
    await bumble.until("listening");
    const run = session.run([...attachments, host], options, ({ output }) =>
      output.on("data", (text) => (deviceSaw += text)),
    );
    peerSaw = await Promise.race([bumble.until("done"), run.then(assert.fail)]);
    session.stop();
    assert.equal(await run, undefined);
  });

  after(async () => {
    session?.stop();
    await bumble?.stop();
  });

  it("sends notifications, and exchanges 1 MiB each way over a credit-based channel and over RFCOMM", () => {
    for (const line of ["notify 60000", "coc 1048576", "rfcomm 1 1048576", "rfcomm 2 65536"])
      assert.ok(peerSaw.includes(line), line);
    const received = ["coc received 1048576", "rfcomm 1 received 1048576", "rfcomm 2 received 65536"];
    assert.deepEqual(deviceSaw.match(/.* received .*/g).sort(), received);
  });

  it("leaves the host's own traffic on the same links unharmed", () => {
    for (const line of ["host buffers 9 4", "host gatt 100", "host coc 262144", "host rfcomm 262144"])
      assert.ok(peerSaw.includes(line), line);
    assert.equal(bumble.stderr, "");
  });

  it("follows the channels as they open and close", () => {
    assert.deepEqual(
      deviceSaw.split("\n").filter((line) => /opened|losed/.test(line)),
      [
        "psm 128 opened",
        "coc channelClosedByOther",
        "psm 128 closed",
        "psm 3 opened",
        "rfcomm 1 channelClosedByOther",
        "notify channelClosedByOther",
        "rfcomm 2 channelClosedByOther",
        "psm 3 closed",
      ],
    );
  });

  it("fills the controller's buffers, and never overruns them", () => {
    const checker = new BufferChecker();
    for (const { packet, isFromController } of new BtsnoopReader().push(readFileSync(capture)))
      assert.equal(checker.check(packet, isFromController), undefined);
    // More than either side has alone in the BR/EDR pool, or the proxy in the LE one.
    assert.ok(checker.peak > 4, `only ${checker.peak} buffers were used at once`);
  });

  it("makes a capture in which tshark finds nothing malformed", function () {
    needsPrograms(this, TSHARK);
    assertWellFormed(capture);
    assert.equal(tshark(capture, "btatt.opcode == 0x1b", "btatt.value").join("").length, 2 * 60000);
    assert.ok(tshark(capture, "btrfcomm.dlci == 2 && hci_h4.direction == 0").length > 1000);
  });
});
