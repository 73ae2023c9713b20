// The variables that rewritten code needs, and the order in which it evaluates things.
import ts from "typescript";
import { detached, unwrap } from "./syntax.js";

const { factory } = ts;

/** A function's temporaries. Its statements share them, since on XS each one takes a slot of the stack. */
interface Pool {
  readonly names: ts.Identifier[];
  used: number;
  declare(name: ts.Identifier): void;
}

/** Whether an expression runs in no function body that could declare variables for it. */
function hasNoBody(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isPropertyDeclaration(parent)) return parent.initializer === node;
  const isOperand =
    ts.isComputedPropertyName(parent) ||
    ((ts.isParameter(parent) || ts.isBindingElement(parent)) && parent.initializer === node);
  const isPattern = (it: ts.Node): boolean =>
    ts.isComputedPropertyName(it) ||
    ts.isBindingElement(it) ||
    ts.isObjectBindingPattern(it) ||
    ts.isArrayBindingPattern(it);
  return isOperand && ts.isParameter(ts.findAncestor(parent, (it) => !isPattern(it))!);
}

export class Temporaries {
  #pool: Pool;

  constructor(private readonly transformation: ts.TransformationContext) {
    this.#pool = this.#hoisted();
  }

  /** A variable that is the caller's until the statement ends. */
  take(): ts.Identifier {
    const pool = this.#pool;
    return (pool.names[pool.used++] ??= factory.createTempVariable(pool.declare));
  }

  /** Calls `visit`, which transforms `node`, with the temporaries of the place where `node` runs. */
  within(node: ts.Node, visit: () => ts.VisitResult<ts.Node>): ts.VisitResult<ts.Node> {
    const { parent } = node;
    const isBody =
      (ts.isFunctionLike(parent) || ts.isClassStaticBlockDeclaration(parent)) && "body" in parent;
    if (isBody && parent.body === node) return this.#using(this.#hoisted(), visit);
    if (!hasNoBody(node)) {
      if (ts.isStatement(node)) this.#pool.used = 0;
      return visit();
    }
    // A default or a field may run inside itself, so it cannot borrow variables from the code around it.
    const pool: Pool = { names: [], used: 0, declare() {} };
    const value = this.#using(pool, visit) as ts.Expression;
    if (!pool.names.length) return value;
    const parameters = pool.names.map((name) =>
      factory.createParameterDeclaration(undefined, undefined, name),
    );
    const arrow = factory.createArrowFunction(undefined, undefined, parameters, undefined, undefined, value);
    return factory.createCallExpression(arrow, undefined, []);
  }

  #hoisted(): Pool {
    return { names: [], used: 0, declare: this.transformation.hoistVariableDeclaration };
  }

  #using<T>(pool: Pool, visit: () => T): T {
    const outer = this.#pool;
    this.#pool = pool;
    try {
      return visit();
    } finally {
      this.#pool = outer;
    }
  }
}

/** Expressions that are evaluated in the order in which they are added, ahead of the one that uses them. */
export class Steps {
  readonly #steps: ts.Expression[] = [];

  constructor(private readonly temporaries: Temporaries) {}

  run(step: ts.Expression): void {
    this.#steps.push(step);
  }

  /** Evaluates `value` now, and gives an expression for its result that can be used at will. */
  hold(value: ts.Expression): ts.Expression {
    const bare = unwrap(value);
    if (ts.isNumericLiteral(bare) || ts.isStringLiteral(bare)) return value;
    const name = this.temporaries.take();
    const mayTakeName = ts.isFunctionLike(bare) || ts.isClassExpression(bare);
    this.run(factory.createAssignment(name, mayTakeName ? detached(value) : value));
    return name;
  }

  /** The steps so far, and then `result`. */
  before(result: ts.Expression): ts.Expression {
    return [...this.#steps.splice(0), result].reduce(factory.createComma);
  }
}
