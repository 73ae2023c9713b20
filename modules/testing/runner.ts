// Runs mocha-style tests on XS, and reports them as lines of JSON that tools/testing/report.ts reads.
import type { TestBody, TestContext, TestGlobals } from "./suite.js";

export const REPORT_PREFIX = "#test ";

export type TestEvent =
  | { readonly kind: "start" | "pass"; readonly title: string }
  | { readonly kind: "skip" | "fail"; readonly title: string; readonly detail: string }
  | { readonly kind: "done" };

type Hook = "before" | "after" | "beforeEach" | "afterEach";

class Suite {
  readonly items: (Suite | { title: string; body: TestBody })[] = [];
  readonly hooks: Record<Hook, TestBody[]> = { before: [], after: [], beforeEach: [], afterEach: [] };

  constructor(
    readonly title: string,
    readonly parent?: Suite,
  ) {}

  /** From the outermost suite to this one. */
  get lineage(): Suite[] {
    return [...(this.parent?.lineage ?? []), this];
  }
}

class Skip {
  constructor(readonly reason: string) {}
}

const CONTEXT: TestContext = Object.freeze({
  skip(reason = "no reason given"): never {
    throw new Skip(reason);
  },
  timeout(): void {},
});

/** Runs each body until one throws, and gives what it threw, in an array. */
async function attempt(bodies: readonly TestBody[]): Promise<unknown[]> {
  try {
    for (const body of bodies) await body.call(CONTEXT);
    return [];
  } catch (error) {
    return [error];
  }
}

/** Making one defines the globals. Import the test files next, and then call `run`. */
export class TestRunner {
  readonly #root = new Suite("");
  readonly #print: (line: string) => void;

  constructor(print: (line: string) => void) {
    this.#print = print;
    let suite = this.#root;
    const hook = (name: Hook) => (body: TestBody) => void suite.hooks[name].push(body);
    const globals: TestGlobals = {
      describe(title, declare) {
        suite.items.push((suite = new Suite(title, suite)));
        declare.call(CONTEXT);
        suite = suite.parent!;
      },
      it: (title, body) => void suite.items.push({ title, body }),
      before: hook("before"),
      after: hook("after"),
      beforeEach: hook("beforeEach"),
      afterEach: hook("afterEach"),
    };
    Object.assign(globalThis, globals);
  }

  async run(): Promise<void> {
    await this.#runSuite(this.#root, []);
    this.#report({ kind: "done" });
  }

  #report(event: TestEvent): void {
    this.#print(`${REPORT_PREFIX}${JSON.stringify(event)}\n`);
  }

  #conclude(title: string, thrown: readonly unknown[]): void {
    const [error] = thrown;
    if (!thrown.length) this.#report({ kind: "pass", title });
    else if (error instanceof Skip) this.#report({ kind: "skip", title, detail: error.reason });
    else
      this.#report({ kind: "fail", title, detail: (error instanceof Error && error.stack) || String(error) });
  }

  /** `inherited` is what an outer `before` threw, which then stands for every test inside. */
  async #runSuite(suite: Suite, inherited: unknown[]): Promise<void> {
    const { lineage } = suite;
    const titleOf = (last: string): string => [...lineage.map((it) => it.title), last].join(" ").trim();
    const blocked = inherited.length ? inherited : await attempt(suite.hooks.before);
    for (const item of suite.items) {
      if (item instanceof Suite) await this.#runSuite(item, blocked);
      else if (blocked.length) this.#conclude(titleOf(item.title), blocked);
      else {
        this.#report({ kind: "start", title: titleOf(item.title) });
        const thrown = await attempt([...lineage.flatMap((it) => it.hooks.beforeEach), item.body]);
        thrown.push(...(await attempt([...lineage].reverse().flatMap((it) => it.hooks.afterEach))));
        this.#conclude(titleOf(item.title), thrown);
      }
    }
    const thrown = await attempt(suite.hooks.after);
    if (thrown.length) this.#conclude(titleOf("(after)"), thrown);
  }
}
