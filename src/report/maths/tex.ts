import { LEVEL } from "../../expression/precedence.js";
import { levelOfSyntax, printSyntax } from "../../expression/print.js";
import type { ChainOperator, Syntax, SyntaxOf } from "../../expression/syntax.js";
import { exact } from "../page/numbers.js";

export interface Branch {
  readonly value: Syntax;
  /** Absent for the last. */
  readonly condition?: Syntax;
}

const OPERATORS: Partial<Record<ChainOperator, string>> = {
  or: "\\mathbin{\\text{or}}",
  and: "\\mathbin{\\text{and}}",
  "<=": "\\le",
  ">=": "\\ge",
  "==": "=",
  "!=": "\\ne",
  "*": "\\cdot",
};
const FENCES: ReadonlyMap<string, readonly [string, string]> = new Map([
  ["floor", ["\\lfloor", "\\rfloor"]],
  ["ceil", ["\\lceil", "\\rceil"]],
  ["abs", ["\\lvert", "\\rvert"]],
]);
const ANNUITIES: ReadonlyMap<string, string> = new Map([
  ["annuity_due", "\\ddot{a}"],
  ["annuity_immediate", "a"],
  ["annuity_continuous", "\\bar{a}"],
]);
const GREEK = ["alpha", "beta", "gamma", "delta", "theta", "lambda", "mu", "rho", "sigma", "tau", "omega"];
const WORDS_FOR: Readonly<Record<string, string>> = {
  "\\": "\\textbackslash{}",
  "^": "\\textasciicircum{}",
  "~": "\\textasciitilde{}",
};

/** An expression as TeX. In a `small` place, such as an exponent, a fraction is written on one line. */
export function texOf(syntax: Syntax, small = false): string {
  switch (syntax.kind) {
    case "number":
      return numberTex(syntax);
    case "text":
      return textTex(`“${syntax.value}”`);
    case "name":
      return nameTex(syntax.name);
    case "unary":
      return syntax.operator === "not"
        ? `\\text{not }${texAt(LEVEL.add, syntax.operand, small)}`
        : `{-${texAt(LEVEL.power, syntax.operand, small)}}`;
    case "power":
      return `{${texAt(LEVEL.atom, syntax.base, small)}}^{${texOf(syntax.exponent, true)}}`;
    case "chain":
      return levelOfTex(syntax) === LEVEL.multiply && !small ? productTex(syntax) : chainTex(syntax, small);
    case "if": {
      const rows = branchesOf(syntax).map(({ value, condition }) => `${texOf(value, true)} & ${guardTex(condition)}`);
      return `\\begin{cases}${rows.join(" \\\\ ")}\\end{cases}`;
    }
    case "call":
      return callTex(syntax, small);
    case "lookup":
      return `${nameTex(syntax.name)}${fenced("[", listTex(syntax.args, small), "]")}`;
  }
}

/** A run of `if … else if …`, as the lines of one set of cases. */
export function branchesOf(syntax: Syntax): Branch[] {
  if (syntax.kind !== "if") return [{ value: syntax }];
  return [{ value: syntax.whenTrue, condition: syntax.condition }, ...branchesOf(syntax.whenFalse)];
}

export function guardTex(condition: Syntax | undefined): string {
  return condition ? `\\text{if }${texAt(LEVEL.or, condition, true)}` : "\\text{otherwise}";
}

export function nameTex(name: string): string {
  if (/^[A-Za-z]$/.test(name)) return name;
  return GREEK.includes(name) ? `{\\${name}}` : textTex(name);
}

function textTex(text: string): string {
  return `\\text{${text.replace(/[\\^~{}$&#_%]/g, (special) => WORDS_FOR[special] ?? `\\${special}`)}}`;
}

function numberTex(syntax: SyntaxOf<"number">): string {
  const [, digits, exponent, percent] = /^([^e%]+)(?:e\+?([^%]+))?(%?)$/.exec(printSyntax(syntax)) ?? [];
  const grouped = /^\d{5,}(\.\d\d?)?$/.test(digits) && digits.length < 13 ? exact(Number(digits)) : digits;
  return `${grouped.replaceAll(",", "{,}")}${exponent ? `\\times 10^{${exponent}}` : ""}${percent && "\\%"}`;
}

function texAt(level: number, syntax: Syntax, small: boolean): string {
  const tex = texOf(syntax, small);
  return levelOfTex(syntax) < level ? fenced("(", tex, ")") : tex;
}

/** How tightly the typeset form holds together, which is not always as tightly as the written one. */
function levelOfTex(syntax: Syntax): number {
  if (syntax.kind === "number" && printSyntax(syntax).includes("e")) return LEVEL.multiply;
  if (syntax.kind === "call" && (ANNUITIES.has(syntax.name) || syntax.name === "sqrt")) return LEVEL.power;
  return levelOfSyntax(syntax);
}

function chainTex(chain: SyntaxOf<"chain">, small: boolean): string {
  const level = levelOfTex(chain);
  // A reader does not know that `and` binds tighter than `or`.
  const least = level === LEVEL.or ? LEVEL.not : level + 1;
  return chain.operands
    .map((operand, at) => operandTex(least, operand, at, small))
    .reduce((tex, operand, at) => {
      const operator = chain.operators[at - 1];
      // a/b·c could be read as a/(b·c).
      const left = operator === "*" && chain.operators[at - 2] === "/" ? fenced("(", tex, ")") : tex;
      return `${left} ${OPERATORS[operator] ?? operator} ${operand}`;
    });
}

function operandTex(least: number, operand: Syntax, position: number, small: boolean): string {
  const followsSign = position > 0 && least > LEVEL.add && levelOfTex(operand) === LEVEL.negate;
  return texAt(followsSign ? LEVEL.power : least, operand, small);
}

/** Each divisor goes under the factor before it, so that a long product can still break between its factors. */
function productTex({ operands, operators }: SyntaxOf<"chain">): string {
  const factors: { above: Syntax; below: Syntax[] }[] = [];
  operands.forEach((operand, at) => {
    if (operators[at - 1] === "/") factors[factors.length - 1].below.push(operand);
    else factors.push({ above: operand, below: [] });
  });
  const texts = factors.map(({ above, below }, at) => {
    if (below.length === 0) return operandTex(LEVEL.negate, above, at, false);
    const divisors = below.map((divisor) => texAt(below.length > 1 ? LEVEL.power : LEVEL.if, divisor, true));
    return `\\dfrac{${texOf(above, true)}}{${divisors.join(" \\cdot ")}}`;
  });
  return texts.join(" \\cdot ");
}

function callTex({ name, args }: SyntaxOf<"call">, small: boolean): string {
  const [fence, annuity] = [FENCES.get(name), ANNUITIES.get(name)];
  if (annuity) return `${annuity}_{\\angl{${texOf(args[0], true)}}}${args[1] ? `^{(${texOf(args[1], true)})}` : ""}`;
  const list = listTex(args, small);
  if (fence) return fenced(fence[0], list, fence[1]);
  return name === "sqrt" ? `\\sqrt{${list}}` : `${textTex(name)}${fenced("(", list, ")")}`;
}

function listTex(args: readonly Syntax[], small: boolean): string {
  return args.map((arg) => texOf(arg, small)).join(",\\, ");
}

/** Brackets grow only around something tall. */
function fenced(open: string, tex: string, close: string): string {
  return /\\dfrac|\\begin/.test(tex) ? `\\left${open} ${tex} \\right${close}` : `${open} ${tex} ${close}`;
}
