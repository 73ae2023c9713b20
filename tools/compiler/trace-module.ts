// The module of a trace call. It is part of the event's token, and its type may be wrong about it.
import ts from "typescript";
import { MULTIPLIER, hash } from "../../modules/tokenizer/hash.js";
import {
  type EventSite,
  MODULE_SHIFT,
  TRACE_DOMAIN,
  packDetails,
  siteText,
} from "../../modules/trace/format.js";
import { detailsOf, moduleTokenOf, tokenOf } from "../../modules/trace/site.js";
import { calleeOf, certainMakerOf } from "./callee.js";
import type { FileContext } from "./context.js";
import type { Intrinsic } from "./intrinsics.js";
import { callMethod, choose, int32, member } from "./syntax.js";

const { factory } = ts;

/** What the tracer's `tokenAround` takes: the hash of the site's text on each side of the module. */
function hashesAround(site: EventSite): number[] {
  const [, before, after] = /^([^|]*\|[^|]*\|)(.*)$/s.exec(siteText({ ...site, module: "" }))!;
  const size = Buffer.byteLength(after);
  const scale = [...before].reduce((power) => Math.imul(power, MULTIPLIER), 1);
  return [hash(before) + size, scale, hash(after) - size];
}

export class TraceModule {
  readonly name: string;
  /** Whether `name` is only what to expect, so that the call asks its tracer at run time. */
  readonly isAsked: boolean;

  constructor(
    private readonly context: FileContext,
    private readonly call: ts.CallExpression,
    { settings: [typed] }: Intrinsic,
  ) {
    const { holder, method } = calleeOf(context, call);
    const made = certainMakerOf(context, context.origins.of(holder), "tracer");
    const known = made && (made.arguments.length ? context.constants.of(made.arguments[0]) : "");
    const name = known ?? typed;
    if (typeof name !== "string")
      context.reject(
        call,
        `this tracer's module is not known at build time; give it a type such as Tracer<"IMU">`,
      );
    this.name = name;
    // A method apart from its tracer has nothing to ask.
    this.isAsked = known === undefined && method !== undefined;
  }

  get isCompiledIn(): boolean {
    const { enabled = true, modules = {} } = this.context.config.trace ?? {};
    return Object.hasOwn(modules, this.name) ? modules[this.name] : enabled;
  }

  /** Puts a site in the database, for each module that the call may find. */
  add(site: EventSite): void {
    const others = this.isAsked
      ? [...this.context.survey().tracerModules].filter((it) => !it.includes("|"))
      : [];
    for (const module of new Set([this.name, ...others]))
      this.context.addToken(this.call, siteText({ ...site, module }), TRACE_DOMAIN);
  }

  token(site: EventSite, holder: () => ts.Expression, literal = int32): ts.Expression {
    if (!this.isAsked) return literal(tokenOf(site));
    const expected = int32(moduleTokenOf(this.name));
    // A mock that the compiler did not see has no module, and no `tokenAround` either.
    const actual = factory.createBinaryExpression(
      member(holder(), "moduleToken"),
      ts.SyntaxKind.QuestionQuestionToken,
      expected,
    );
    return choose(
      factory.createStrictEquality(actual, expected),
      literal(tokenOf(site)),
      callMethod(holder(), "tokenAround", hashesAround(site).map(int32)),
    );
  }

  details(site: EventSite, holder: () => ts.Expression): ts.Expression {
    if (!this.isAsked) return int32(detailsOf(site));
    const module = factory.createLeftShift(member(holder(), "moduleToken"), int32(MODULE_SHIFT));
    return factory.createBitwiseOr(int32(packDetails(site.type, site.flags, 0)), module);
  }
}
