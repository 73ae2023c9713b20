// Evaluates what is left of a trace call's arguments, and chooses its event by those that are undefined.
import ts from "typescript";
import type { FileContext } from "./context.js";
import { Trust } from "./origins.js";
import { choose, unwrap } from "./syntax.js";
import type { Steps } from "./temporaries.js";
import { type Event, type Options, present } from "./trace-event.js";

const { factory } = ts;

/** The options whose absence makes another kind of event. */
const OPTIONAL = ["group", "id", "name", "data"] as const;

/** What a call evaluates, in order: its arguments, with the values of an object literal in its place. */
function operandsOf(
  context: FileContext,
  call: ts.CallExpression,
  literal: ts.Node | undefined,
): ts.Expression[] {
  const all = call.arguments.flatMap((node) => {
    const bare = unwrap(node);
    if (node !== literal || !ts.isObjectLiteralExpression(bare)) return node;
    return bare.properties.map((it) =>
      ts.isPropertyAssignment(it) ? it.initializer : (it.name as ts.Identifier),
    );
  });
  return all.filter((it) => present(context, it) && context.constants.of(it, Trust.READONLY) === undefined);
}

export interface Reading {
  /** The call's options, of which the compiler must allow for some being undefined. */
  readonly options: Options;
  /** The argument that may be an object literal. */
  readonly literal?: ts.Expression;
  eventOf(options: Options): Event;
}

/** The events that a call may raise, with its operands evaluated in the source's order. */
export class Events {
  readonly steps: Steps;
  readonly #held = new Map<ts.Node, ts.Expression>();
  readonly #optional: (keyof Options)[];

  constructor(
    private readonly context: FileContext,
    call: ts.CallExpression,
    private readonly reading: Reading,
    /** The operands that the caller will evaluate, in its order. */
    used: readonly (ts.Expression | undefined)[],
  ) {
    const { checker } = context;
    this.steps = context.steps();
    const operands = operandsOf(context, call, reading.literal);
    this.#optional = OPTIONAL.filter((key) => {
      const node = reading.options[key];
      const type = node && operands.includes(node) && checker.getTypeAtLocation(node);
      return type && checker.isTypeAssignableTo(checker.getUndefinedType(), type);
    });
    const inPlace = used.filter((node) => operands.includes(node!));
    if (this.#optional.length || operands.some((node, at) => node !== inPlace[at]))
      for (const node of operands) this.#held.set(node, this.steps.hold(context.visit(node)));
  }

  value(node: ts.Expression): ts.Expression {
    return this.#held.get(node) ?? this.context.visit(node);
  }

  /** What `pick` gives for the event that the options' values select at run time. */
  select(
    pick: (event: Event) => ts.Expression,
    options = this.reading.options,
    [key, ...rest] = this.#optional,
  ): ts.Expression {
    if (!key) return pick(this.reading.eventOf(options));
    const isAbsent = factory.createStrictEquality(this.value(options[key]!), factory.createVoidZero());
    return choose(
      isAbsent,
      this.select(pick, { ...options, [key]: undefined }, rest),
      this.select(pick, options, rest),
    );
  }
}
