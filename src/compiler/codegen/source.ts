import * as operations from "../../runtime/operations.js";

/** The parts of a pass, in the order in which they run. Those from `vesting` to `calendar` are in its loop. */
const PHASES = [
  /** Once, before any policy. */
  "preamble",
  /** Once for the policy. */
  "terms",
  "start",
  /** At an instant: vesting, and then the payments dated then. */
  "vesting",
  "dates",
  /** At the start of the first cell, and of one at a knot of a curve whose forces are level. */
  "knot",
  /** At the start of a cell, in which every force and the curve are smooth: its series, and then what is made of them. */
  "forces",
  "series",
  "integrals",
  /** Before a step: the pieces of the payments. */
  "pieces",
  /** From `now` to `next`: what several payments share, the payments, and then the chances and the discount factor. */
  "ahead",
  "step",
  "advance",
  /** At the step's end: periodic moves, then periodic exits. */
  "moves",
  "exits",
  "calendar",
  "finish",
] as const;

export type Phase = (typeof PHASES)[number];

/** Collects the source text of a pass. Nothing that a user wrote may be given to it. */
export class Source {
  /** What the text refers to by name. */
  readonly uses: Record<string, unknown> = {};
  /** The variables that hold the times at which a step must end. */
  readonly clocks: string[] = [];
  private readonly declarations: string[] = [];
  private readonly phases = new Map<Phase, string[]>(PHASES.map((phase) => [phase, []]));
  /** How often each name has been given. An expression may call any of the operations. */
  private readonly taken = new Map<string, number>(Object.keys(operations).map((name) => [name, 1]));

  /** A name like `hint` that nothing else has. */
  name(hint: string): string {
    const count = this.taken.get(hint) ?? 0;
    this.taken.set(hint, count + 1);
    return count === 0 ? hint : `${hint}$${count}`;
  }

  /** Declares a variable that lasts through the loop. */
  variable(hint: string, initial = "0"): string {
    const name = this.name(hint);
    this.declarations.push(`${name} = ${initial}`);
    return name;
  }

  /** Declares a variable that holds the time of the next break of some kind. */
  clock(hint: string): string {
    const name = this.variable(hint, "Infinity");
    this.clocks.push(name);
    return name;
  }

  use(hint: string, value: unknown): string {
    const known = Object.keys(this.uses).find((name) => this.uses[name] === value);
    if (known !== undefined) return known;
    const name = this.name(hint);
    this.uses[name] = value;
    return name;
  }

  add(phase: Phase, ...lines: (string | false | undefined)[]): void {
    for (const line of lines) if (line) this.phases.get(phase)?.push(line);
  }

  text(phase: Phase): string {
    return this.phases.get(phase)?.join("\n") ?? "";
  }

  get variables(): string {
    return this.declarations.length === 0 ? "" : `let ${this.declarations.join(", ")};`;
  }
}

/** Joins lines, leaving out those that do not apply. */
export function lines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join("\n");
}

function isLiteral(source: string): boolean {
  return Number.isFinite(Number(source));
}

/** The sum of some terms, without those that are 0. */
export function plus(...terms: readonly string[]): string {
  const kept = terms.filter((term) => term !== "0");
  return kept.length > 1 ? `(${kept.join(" + ")})` : (kept[0] ?? "0");
}

export function minus(a: string, b: string): string {
  if (a === b) return "0";
  return b === "0" ? a : a === "0" ? (isLiteral(b) ? String(-Number(b)) : `(-${b})`) : `(${a} - ${b})`;
}

/** The product of some factors, without those that are 1. */
export function times(...factors: readonly string[]): string {
  if (factors.includes("0")) return "0";
  if (factors.every(isLiteral)) return String(factors.reduce((all, factor) => all * Number(factor), 1));
  const kept = factors.filter((factor) => factor !== "1");
  return kept.length > 1 ? `(${kept.join(" * ")})` : (kept[0] ?? "1");
}
