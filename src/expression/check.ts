import { type Diagnostic, fault, type Place } from "../diagnostics/diagnostic.js";
import { CurtateError } from "../diagnostics/error.js";
import { didYouMean, suggest } from "../diagnostics/suggest.js";
import { backticked, nounFor } from "../diagnostics/words.js";
import { lookupOf } from "./bands.js";
import { combine, fold, measure } from "./combine.js";
import { builtIn, suggestFunction } from "./functions.js";
import type { Locate } from "./parse.js";
import { LEVEL, levelOf } from "./precedence.js";
import { printSyntax } from "./print.js";
import { type Scope, type Typed, UNKNOWN, type ValueType } from "./scope.js";
import type { Range, Syntax, SyntaxOf } from "./syntax.js";
import { constant, nodesOf, type Operator } from "./tree.js";

const PERIODS = new Map(Object.entries({ annual: 1, annually: 1, yearly: 1, quarterly: 4, monthly: 12, weekly: 52 }));

const MOST_NODES = 50_000;
const MOST_DEPTH = 600;
const MOST_FAULTS = 20;
const NOUNS = { number: "a number", condition: "a condition", text: "text" };

/**
 * Resolves the names of an expression and checks its types, against `wanted` if given.
 * Throws a CurtateError with every fault found, and gives `UNKNOWN` if the scope did for any name.
 */
export function checkExpression(syntax: Syntax, wanted: ValueType | undefined, scope: Scope, locate: Locate): Typed {
  const checker = new Checker(scope, locate);
  const typed = wanted === undefined ? checker.infer(syntax) : checker.expect(syntax, wanted);
  if ((typed.size ?? 1) > MOST_NODES) {
    const message = "With each `let` written out, this expression is too large: the limit is 50,000 terms.";
    checker.report("too-large", message, "Use each `let` fewer times, or put the figures in a table.", syntax);
  } else if ((typed.depth ?? 1) > MOST_DEPTH) {
    const message = `With each \`let\` written out, this expression is too deep: the limit is ${MOST_DEPTH} nested operations.`;
    checker.report("too-deep", message, "Shorten the chain of definitions, or put the figures in a table.", syntax);
  }
  if (checker.faults.length > 0) throw new CurtateError(checker.faults);
  return checker.isWhole ? typed : UNKNOWN;
}

class Checker {
  readonly faults: Diagnostic[] = [];
  /** False once a name or a table has turned out to be at fault elsewhere. */
  isWhole = true;

  constructor(
    private readonly scope: Scope,
    private readonly locate: Locate,
  ) {}

  report(code: string, message: string, hint: string | undefined, range: Range): Typed {
    this.faults.push(fault(code, message, hint, this.locate(range)));
    if (this.faults.length >= MOST_FAULTS) throw new CurtateError(this.faults);
    return UNKNOWN;
  }

  expect(syntax: Syntax, wanted: ValueType): Typed {
    return this.conform(this.infer(syntax, wanted), syntax, wanted);
  }

  infer(syntax: Syntax, usage?: ValueType): Typed {
    switch (syntax.kind) {
      case "number":
        return { tree: constant(syntax.value), type: "number" };
      case "text":
        return { tree: { kind: "text", value: syntax.value }, type: "text", choices: [syntax.value] };
      case "name":
        return this.name(syntax, usage);
      case "unary": {
        const [operator, type] =
          syntax.operator === "not" ? (["not", "condition"] as const) : (["negate", "number"] as const);
        const operand = this.expect(syntax.operand, type);
        if (operator === "negate" && operand.tree.kind === "number")
          return { tree: constant(0 - operand.tree.value), type };
        return combine(operator, [operand], type, this.locate(syntax));
      }
      case "power": {
        const [base, exponent] = [this.expect(syntax.base, "number"), this.expect(syntax.exponent, "number")];
        const discounts = base.tree.kind === "variable" && base.tree.name === "v";
        const place = this.locate(syntax);
        return discounts
          ? combine("discount", [exponent], "number", place)
          : combine("^", [base, exponent], "number", place);
      }
      case "chain":
        return this.chain(syntax);
      case "if":
        return this.choice(syntax, usage);
      case "call":
        return this.scope.call?.(syntax) ?? this.call(syntax);
      case "lookup":
        return this.scope.series?.(syntax.name) ? this.series(syntax) : this.lookup(syntax);
    }
  }

  private name(syntax: SyntaxOf<"name">, usage: ValueType | undefined): Typed {
    const { name } = syntax;
    const typed = this.scope.resolve(name, this.locate(syntax), usage) ?? this.unknownName(syntax, usage);
    if (typed.type === "unknown") this.isWhole = false;
    const series = this.scope.series?.(name);
    if (typed.type === "unknown" || series === undefined || series === "account") return typed;
    const hint = `Write \`${name}[T]\` in a payment on an event, and \`${name}[t]\` elsewhere.`;
    return this.report("wrong-type", `The ${series} \`${name}\` needs a policy time.`, hint, syntax);
  }

  private series(syntax: SyntaxOf<"lookup">): Typed {
    const { name } = syntax;
    const { tree } = this.scope.resolve(name, this.locate(nameOf(syntax)), "number") ?? UNKNOWN;
    if (tree.kind !== "series") {
      this.isWhole = false;
      return UNKNOWN;
    }
    const args = syntax.args.map((arg) => this.expect(arg, "number"));
    if (args.length !== 1) {
      const message = `The ${tree.series} \`${name}\` takes one policy time, not ${args.length}.`;
      return this.report("wrong-arguments", message, `Write \`${name}[time]\`.`, syntax);
    }
    return { tree: { ...tree, args: [args[0].tree], place: this.locate(syntax) }, type: "number", ...measure(args) };
  }

  private conform(typed: Typed, syntax: Syntax, wanted: ValueType): Typed {
    if (typed.type === wanted || typed.type === "unknown") return typed;
    const message = `Expected ${NOUNS[wanted]}, but ${quote(syntax)} is ${NOUNS[typed.type]}.`;
    return this.report("wrong-type", message, conversion(typed, wanted), syntax);
  }

  private unknownName(syntax: SyntaxOf<"name">, usage: ValueType | undefined): Typed {
    const { name } = syntax;
    if (this.scope.table?.(name)) {
      return this.report("wrong-type", `\`${name}\` is a table, and needs a key.`, `Write \`${name}[key]\`.`, syntax);
    }
    const signature = builtIn(name)?.signature;
    const hint =
      this.scope.hintFor?.(name) ??
      (usage === "text"
        ? `If it is a text, put it in quotes: \`"${name}"\`.`
        : signature === undefined
          ? (periodHint(name) ?? suggest(name, this.scope.names(), "names here"))
          : `To call the function, write \`${name}(${signature})\`.`);
    return this.report("unknown-name", `Unknown name \`${name}\`.`, hint, syntax);
  }

  private chain(syntax: SyntaxOf<"chain">): Typed {
    const level = levelOf(syntax.operators[0]);
    if (level === LEVEL.compare) return this.comparison(syntax);
    const type = level < LEVEL.compare ? "condition" : "number";
    const operands = syntax.operands.map((operand) => this.expect(operand, type));
    return fold(operands, syntax.operators, type, this.locate(syntax));
  }

  private comparison(syntax: SyntaxOf<"chain">): Typed {
    const { operands, operators } = syntax;
    const equates = operators.every((operator) => operator === "==" || operator === "!=");
    let usage: ValueType = equates && operands.some((operand) => operand.kind === "text") ? "text" : "number";
    const found = operands.map((operand) => {
      const typed = this.infer(operand, usage);
      if (equates && typed.type === "text" && operand === operands[0]) usage = "text";
      return typed;
    });
    const first = found.find((typed) => typed.type !== "unknown");
    const type = equates && first?.type === "text" ? "text" : "number";
    const sides = found.map((typed, at) => this.conform(typed, operands[at], type));
    const place = this.locate(syntax);
    const pairs = operators.map((operator, at) => {
      if (type === "text") this.checkOverlap(sides[at], sides[at + 1], operands[at], operands[at + 1]);
      return combine(operator, [sides[at], sides[at + 1]], "condition", place);
    });
    return fold(pairs, Array<Operator>(pairs.length - 1).fill("and"), "condition", place);
  }

  /**
   * Reports a comparison that can never hold. It is a mistake, and would otherwise decide a payment with no sign of it.
   */
  private checkOverlap(left: Typed, right: Typed, leftSyntax: Syntax, rightSyntax: Syntax): void {
    const theirs = new Set(right.choices);
    if (!left.choices || !right.choices || left.choices.some((value) => theirs.has(value))) return;
    if (leftSyntax.kind === "text" && rightSyntax.kind === "text") return;
    const [choice, values, other] =
      leftSyntax.kind === "text" ? [rightSyntax, right.choices, leftSyntax] : [leftSyntax, left.choices, rightSyntax];
    const hint = suggest(other.kind === "text" ? other.value : "", values.map(String), "values");
    this.report("unknown-value", `${quote(other)} is not among the values of ${quote(choice)}.`, hint, other);
  }

  private choice(syntax: SyntaxOf<"if">, usage: ValueType | undefined): Typed {
    const condition = this.expect(syntax.condition, "condition");
    const whenTrue = this.infer(syntax.whenTrue, usage);
    const whenFalse =
      whenTrue.type === "unknown" ? this.infer(syntax.whenFalse, usage) : this.expect(syntax.whenFalse, whenTrue.type);
    const type = whenFalse.type === "unknown" ? "unknown" : whenTrue.type;
    const choices = whenTrue.choices && whenFalse.choices && [...new Set([...whenTrue.choices, ...whenFalse.choices])];
    return { ...combine("if", [condition, whenTrue, whenFalse], type, this.locate(syntax)), choices };
  }

  private call(syntax: SyntaxOf<"call">): Typed {
    const { name } = syntax;
    const called = builtIn(name);
    if (!called) {
      return this.report("unknown-function", `Unknown function \`${name}\`.`, this.functionHint(name), nameOf(syntax));
    }
    const args = syntax.args.map((arg) => this.expect(arg, "number"));
    const place = this.locate(syntax);
    if (args.length < called.least || args.length > called.most) {
      const message = `\`${name}\` cannot take ${args.length} ${nounFor(args.length, "argument")}.`;
      return this.report("wrong-arguments", message, `Write \`${name}(${called.signature})\`.`, syntax);
    }
    if (called.needsInterest) this.useInterest(syntax, place);
    if (args.length === 1 && called.fallback !== undefined)
      args.push({ tree: constant(called.fallback), type: "number" });
    if (args.length === 1) return combine(called.operator, args, "number", place);
    return fold(args, Array<Operator>(args.length - 1).fill(called.operator), "number", place);
  }

  private functionHint(name: string): string {
    if (this.scope.table?.(name)) return `A table takes square brackets: \`${name}[key]\`.`;
    if (this.scope.series?.(name)) return `A time goes in square brackets: \`${name}[time]\`.`;
    return [...this.scope.names()].includes(name) ? `To multiply, write \`${name} * (…)\`.` : suggestFunction(name);
  }

  private tableHint(name: string): string {
    if (builtIn(name)) return `A function takes round brackets: \`${name}(…)\`.`;
    const names = [...this.scope.names()];
    const tables = names.filter((known) => this.scope.table?.(known));
    if (!this.scope.series) return suggest(name, tables, "tables here");
    const series = names.filter((known) => this.scope.series?.(known));
    const others = "An index, account or reserve is declared under `indices`, `accounts` or `reserves`.";
    return didYouMean(name, [...tables, ...series]) ?? `${suggest(name, tables, "tables here")} ${others}`;
  }

  private useInterest(syntax: SyntaxOf<"call">, place: Place): void {
    if (this.scope.useInterest) {
      this.scope.useInterest(syntax.name, place);
      return;
    }
    const hint = "Only a product's payments can use an annuity-certain.";
    this.report("name-not-allowed", `\`${syntax.name}\` cannot be used here.`, hint, nameOf(syntax));
  }

  private lookup(syntax: SyntaxOf<"lookup">): Typed {
    const { name } = syntax;
    const binding = this.scope.table?.(name);
    if (binding === undefined || binding === "unknown") {
      for (const arg of syntax.args) this.infer(arg);
      this.isWhole = false;
      if (binding === "unknown") return UNKNOWN;
      return this.report("unknown-table", `Unknown table \`${name}\`.`, this.tableHint(name), nameOf(syntax));
    }
    const { table, columns } = binding;
    if (syntax.args.length !== columns.length) {
      const message = `The table \`${name}\` takes ${columns.length} ${nounFor(columns.length, "key")}, not ${syntax.args.length}.`;
      const hint = `Write \`${name}[${columns.map((column) => column.heading).join(", ")}]\`.`;
      return this.report("wrong-arguments", message, hint, syntax);
    }
    const args = columns.map(({ heading, texts }, at) => {
      const [arg, wanted] = [syntax.args[at], texts ? "text" : "number"] as const;
      const key = this.infer(arg, wanted);
      if (arg.kind === "text" && texts && !texts.includes(arg.value)) {
        const message = `The table \`${name}\` has no \`${heading}\` of ${quote(arg)}.`;
        return this.report("unknown-value", message, suggest(arg.value, texts, "keys"), arg);
      }
      if (key.type === wanted || key.type === "unknown") return key;
      const holds = texts ? `text, such as "${texts[0]}"` : "numbers";
      const message = `The key \`${heading}\` of \`${name}\` holds ${holds}, but ${quote(arg)} is ${NOUNS[key.type]}.`;
      return this.report("wrong-type", message, "Give the keys in the order of the table's `keys`.", arg);
    });
    const keys = args.map((arg) => arg.tree);
    const tree = lookupOf(table, keys, this.locate(syntax));
    const { size, depth } = measure(args);
    // Steps repeat a key once for each band.
    return { tree, type: "number", size: "written" in tree && size <= MOST_NODES ? nodesOf(tree).length : size, depth };
  }
}

function nameOf({ name, start }: SyntaxOf<"call" | "lookup">): Range {
  return { start, end: start + name.length };
}

function periodHint(name: string): string | undefined {
  const periods = PERIODS.get(name.toLowerCase());
  return periods === undefined ? undefined : `A frequency is a number of periods a year: write \`${periods}\`.`;
}

function quote(syntax: Syntax): string {
  return backticked(printSyntax(syntax));
}

function conversion(found: Typed, wanted: ValueType): string {
  if (found.type === "text") return `Text can only be compared, as in \`… == "${found.choices?.[0] ?? "F"}"\`.`;
  if (wanted === "text") return "Put text in quotes.";
  if (wanted === "condition") return "Compare it with something, as in `… > 0`.";
  return "Write `if … then 1 else 0`, or put the condition under `when`.";
}
