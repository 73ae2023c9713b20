// Mocha's interface. These forward to its globals, which runner.ts supplies on XS.

/** A test's `this`. */
export interface TestContext {
  /** Ends the test as skipped. */
  skip(reason?: string): never;
  /** Has an effect only under mocha. */
  timeout(milliseconds: number): void;
}

export type TestBody = (this: TestContext) => void | Promise<void>;

export interface TestGlobals {
  describe(title: string, declare: (this: TestContext) => void): void;
  it(title: string, body: TestBody): void;
  before(body: TestBody): void;
  after(body: TestBody): void;
  beforeEach(body: TestBody): void;
  afterEach(body: TestBody): void;
}

function forward<Name extends keyof TestGlobals>(global: Name): TestGlobals[Name] {
  // A captured parameter would draw a preload warning.
  const name = global;
  return (...args: unknown[]): void => {
    const target = (globalThis as Partial<TestGlobals>)[name];
    if (!target) throw new Error(`${name} needs a test runner: use "redroot test", or mocha`);
    Reflect.apply(target, undefined, args);
  };
}

export const describe = forward("describe");
export const it = forward("it");
export const before = forward("before");
export const after = forward("after");
export const beforeEach = forward("beforeEach");
export const afterEach = forward("afterEach");
