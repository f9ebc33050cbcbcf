import { EmbeddedActionsParser, type IParserErrorMessageProvider, type IToken } from "chevrotain";
import { parseNumber } from "./number.js";
import { groupByPrecedence, type Operand, wrap } from "./precedence.js";
import { limitNesting, rangeOf } from "./syntax-fault.js";
import type { Tokens } from "./tokens.js";

export const AN_OPERAND = "a number, a name or `(`";
export const AN_OPERATOR = "an operator or the end of the expression";

/** Each message is only what was expected; `parseExpression` makes a sentence of it. */
const EXPECTATIONS: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
  buildNotAllInputParsedMessage: () => AN_OPERATOR,
  buildNoViableAltMessage: () => AN_OPERAND,
  buildEarlyExitMessage: () => AN_OPERAND,
};

/**
 * A level of recursion through chevrotain takes dozens of stack frames, too many for the nesting that is allowed.
 * So operators are read as a flat run, for `groupByPrecedence`, and brackets are read from the inside out.
 */
export class Grammar extends EmbeddedActionsParser {
  private depth = 0;

  constructor(
    private readonly types: Tokens,
    validate = false,
  ) {
    super(types, { maxLookahead: 1, skipValidations: !validate, errorMessageProvider: EXPECTATIONS });
    this.performSelfAnalysis();
  }

  /** Reads a whole expression or one operand. Gives nothing where `errors` has the reason. */
  read(rule: "expression" | "operand", tokens: IToken[]): Operand | undefined {
    this.input = tokens;
    this.depth = 0;
    const operand = this[rule]();
    return this.errors.length === 0 ? operand : undefined;
  }

  private readonly expression = this.RULE("expression", (): Operand => {
    this.ACTION(() => limitNesting(this.depth++, rangeOf(this.LA(0))));
    const result = this.OR([{ ALT: () => this.SUBRULE(this.choice) }, { ALT: () => this.SUBRULE(this.run) }]);
    this.ACTION(() => this.depth--);
    return result;
  });

  private readonly choice = this.RULE("choice", (): Operand => {
    const start = this.CONSUME(this.types.if).startOffset;
    const condition = this.SUBRULE(this.expression);
    this.CONSUME(this.types.thenWord);
    const whenTrue = this.SUBRULE2(this.expression);
    this.CONSUME(this.types.else);
    const whenFalse = this.SUBRULE3(this.expression);
    return this.ACTION(() => {
      const parts = { condition: condition.syntax, whenTrue: whenTrue.syntax, whenFalse: whenFalse.syntax };
      return wrap({ kind: "if", ...parts, start, end: whenFalse.end }, around([condition, whenTrue, whenFalse]));
    });
  });

  private readonly run = this.RULE("run", (): Operand => {
    const items: (IToken | Operand)[] = [];
    this.MANY(() => items.push(this.CONSUME(this.types.prefix)));
    items.push(this.SUBRULE(this.operand));
    this.MANY2(() => {
      items.push(this.CONSUME(this.types.operator));
      this.MANY3(() => items.push(this.CONSUME2(this.types.prefix)));
      items.push(this.SUBRULE2(this.operand));
    });
    return this.ACTION(() => groupByPrecedence(items));
  });

  private readonly operand = this.RULE(
    "operand",
    (): Operand =>
      this.OR([
        { ALT: () => numberOf(this.CONSUME(this.types.number)) },
        { ALT: () => textOf(this.CONSUME(this.types.text)) },
        { ALT: () => this.CONSUME(this.types.parsed).payload },
        { ALT: () => this.SUBRULE(this.named) },
        { ALT: () => this.SUBRULE(this.bracketed) },
      ]),
  );

  private readonly bracketed = this.RULE("bracketed", (): Operand => {
    const start = this.CONSUME(this.types.open).startOffset;
    const inner = this.SUBRULE(this.expression);
    const { end } = rangeOf(this.CONSUME(this.types.close));
    return this.ACTION(() => ({ ...wrap(inner.syntax, inner.nesting + 1), start, end }));
  });

  private readonly named = this.RULE("named", (): Operand => {
    const name = this.CONSUME(this.types.name);
    const applied = this.OPTION(() =>
      this.OR([
        {
          ALT: () => {
            this.CONSUME(this.types.open);
            return { kind: "call", args: this.SUBRULE(this.list), last: this.CONSUME(this.types.close) } as const;
          },
        },
        {
          ALT: () => {
            this.CONSUME(this.types.openSquare);
            const args = this.SUBRULE2(this.list);
            return { kind: "lookup", args, last: this.CONSUME(this.types.closeSquare) } as const;
          },
        },
      ]),
    );
    return this.ACTION(() => {
      if (!applied) return wrap({ kind: "name", name: name.image, ...rangeOf(name) }, 0);
      const range = { start: name.startOffset, end: rangeOf(applied.last).end };
      const args = applied.args.map((arg: Operand) => arg.syntax);
      return wrap({ kind: applied.kind, name: name.image, args, ...range }, around(applied.args));
    });
  });

  private readonly list = this.RULE("list", (): Operand[] => {
    const args = [this.SUBRULE(this.expression)];
    this.MANY(() => {
      this.CONSUME(this.types.comma);
      args.push(this.SUBRULE2(this.expression));
    });
    return args;
  });
}

function around(parts: readonly Operand[]): number {
  return 1 + Math.max(...parts.map((part) => part.nesting));
}

function numberOf(token: IToken): Operand {
  const percent = token.image.endsWith("%") ? { percent: true } : {};
  return wrap({ kind: "number", value: parseNumber(token.image) ?? Number.NaN, ...percent, ...rangeOf(token) }, 0);
}

function textOf(token: IToken): Operand {
  return wrap({ kind: "text", value: token.image.slice(1, -1), ...rangeOf(token) }, 0);
}
