import assert from "node:assert/strict";
import { folderWith, redroot } from "../../support/command.js";
import { PRELUDE, compileFiles } from "./support.js";

const HEAD = `${PRELUDE} import type { Logger } from "redroot/log"; import { type Tracer, tracer } from "redroot/trace";
import { type Tokenizer, tokenizer } from "redroot/tokenizer"; const events = tracer("APP");
export function use(to?: Logger, of?: Tracer<"APP">, by?: Tokenizer<"", 0xff>) { to?.info("logger"); of?.instant("tracer"); by?.tokenizeString("tokenizer"); }
log.info("certain"); events.instant("certain"); tokenizer().tokenizeString("certain");`;

describe("an app that mocks a logger, a tracer or a tokenizer", () => {
  it("has its mock called as the source says, from any file", () => {
    const cwd = folderWith({
      "driver.ts": `import type { Logger } from "redroot/log"; import type { Tracer } from "redroot/trace";
        export class Driver {
          constructor(readonly log: Logger, readonly trace: Tracer<"IMU">) {}
          run(level: number) {
            this.log.info("%d mV", 3); this.log.log(level, 1, \`at \${level}\`); this.log.hexdump(2, "rx", Uint8Array.of(7));
            this.trace.start("read", "bus"); this.trace.scope("all", () => 1);
          }
        }`,
      "main.ts": `${PRELUDE} import { tracer } from "redroot/trace"; import { Driver } from "./driver.js";
        const spy = (name: string) => (...args: unknown[]) => log.warn("%s %s", name, args.filter((it) => typeof it !== "function"));
        const mock: any = { info: spy("info"), log: spy("log"), hexdump: spy("hexdump"), start: spy("start"), scope: spy("scope") };
        new Driver(mock, mock).run(4);
        new Driver(log, tracer("IMU")).run(4);`,
    });
    const { stdout, stderr } = redroot(["sim", "main.ts"], { cwd });
    assert.deepEqual(
      stdout.match(/(?<=[A-Z]{3} APP +)\S.*?(?= \(main| {2}\||$)/gm).map((it) => it.trim()),
      [
        "info %d mV,3",
        "log 4,1,at 4",
        "hexdump 2,rx,7",
        "start read,bus",
        "scope all",
        "3 mV",
        "at 4",
        "rx 0000  07",
      ],
    );
    assert.deepEqual(stderr.match(/^main\.ts:4:\d+: warning: this is not the \w+/gm), [
      "main.ts:4:20: warning: this is not the logger",
      "main.ts:4:26: warning: this is not the tracer",
    ]);
  });

  const cases = [
    ["use({ info() {} } as unknown as Logger);", "logger"],
    ["class Quiet { info() {} } use(new Quiet() as any);", "logger"],
    ['export const to = { deps: { info() {} } } as unknown as { deps: Pick<Logger, "info"> };', "logger"],
    ["use(new Proxy(log, {})); use(undefined, Object.create(events));", "logger tracer"],
    ["use(undefined, undefined, tokenizer({ mask: 0xffff }) as any);", "tokenizer"],
    [
      `use(log, events, tokenizer({ mask: 0xff })); use(null as unknown as Logger, tracer("B") as any); use(JSON.parse("0"));
      export const a = (sink: Error) => sink as unknown as Logger, b: Pick<Logger, "info"> = { info: log.error as any };`,
      "",
    ],
  ];
  for (const [source, kept] of cases)
    it(`keeps the text of ${kept || "no"} calls after ${source.slice(0, 40)}`, () => {
      const { code } = compileFiles({ "main.ts": `${HEAD}\n${source}` }, {}, { typeCheck: false });
      assert.equal((code.match(/(?<=\(")(logger|tracer|tokenizer|certain)(?=")/g) ?? []).join(" "), kept);
    });
});
