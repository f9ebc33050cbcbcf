import type { Place } from "../../diagnostics/diagnostic.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import {
  RESERVED,
  type Scope,
  type TableBinding,
  type Typed,
  UNKNOWN,
  type ValueType,
} from "../../expression/scope.js";
import { type Formula, nodesOf, type SeriesKind } from "../../expression/tree.js";
import type { Path } from "../../formats/documents/outline.js";
import { formulaAt, type Numeric, syntaxAt, typeAt } from "../../formats/documents/values.js";
import type { Parameter, Product } from "../product.js";
import { type ExpressionContext, IN_DEFINITION, IN_FIXED_INPUT, type RestrictedName } from "./contexts.js";
import { type Declaration, type DeclaringKey, declaredUnder, NOUNS, readDeclarations } from "./declarations.js";
import { type Definition, inDependencyOrder } from "./definitions.js";
import type { ProductDraft } from "./parameters.js";

const MOST_NODES_IN_ALL = 500_000;

/** An author's name may hide any of these that is not reserved. */
const BUILT_IN_NAMES = [...RESERVED, "elapsed", "i", "d", "delta"] as const;

const SERIES: Readonly<Partial<Record<DeclaringKey, SeriesKind>>> = {
  indices: "index",
  accounts: "account",
  reserves: "reserve",
};

/** Results show accounts and reserves, and a policy passes through states, whether or not a payment reads them. */
const MUST_BE_USED: readonly DeclaringKey[] = ["parameters", "tables", "let", "indices"];

/** The restricted names that an expression reads, directly or through definitions. */
type Reads = Map<string, RestrictedName>;

/** The names that a product declares, against which its expressions are checked. */
export class Names {
  readonly definitions: Product["definitions"];
  readonly declarations: ReadonlyMap<string, Declaration>;
  readonly lives: readonly string[];
  readonly states: readonly string[];
  private readonly parameters: ReadonlyMap<string, Parameter>;
  /** Such as `spouse_age`, if there is a second life. */
  private readonly secondAge: string | undefined;
  /** The inputs that the product fixes for the second life, under their full names. */
  private readonly fixedInputs = new Set<string>();
  /** Each sound `let` and fixed input. */
  private readonly defined = new Map<string, Definition & { typed: Typed; reads: Reads }>();
  private readonly used = new Set<string>();
  private nodes = 0;

  constructor(
    private readonly document: ProductDraft,
    parameters: readonly Parameter[],
    private readonly tables: ReadonlyMap<string, TableBinding>,
  ) {
    this.parameters = new Map(parameters.map((parameter) => [parameter.name, parameter]));
    this.declarations = readDeclarations(document);
    this.lives = declaredUnder(document, "lives").map(({ name }) => name);
    this.states = declaredUnder(document, "states").map(({ name }) => name);
    this.secondAge = this.lives.length > 1 ? `${this.lives[1]}_age` : undefined;
    const lets = document.keysOf(["let"]).flatMap((name) => this.parse(name, ["let", name], document.data.let?.[name]));
    this.definitions = lets.map(([name, { syntax }]) => ({ name, syntax }));
    this.checkDefinitions(new Map([...this.parseFixedInputs(), ...lets]));
  }

  /** The checked expression at `path`, or nothing if it is absent or at fault. */
  formula(path: Path, written: Numeric | undefined, context: ExpressionContext, type?: ValueType): Formula | undefined {
    if (this.nodes > MOST_NODES_IN_ALL) return undefined;
    const demand = { type, scope: this.scope(context, new Map()), rule: context.rule };
    return this.counted(formulaAt(this.document, path, syntaxAt(this.document, path, written), demand));
  }

  /** An input that the product fixes for the second life, such as `spouse_age`; nothing if it is at fault. */
  fixedInput(name: string): { formula: Formula; type: Typed["type"] } | undefined {
    const input = this.defined.get(name);
    if (!input || input.typed.type === "unknown" || this.nodes > MOST_NODES_IN_ALL) return undefined;
    const { typed, syntax, path } = input;
    const formula = this.counted({ tree: typed.tree, syntax, place: this.document.placeOf(path) });
    return formula && { formula, type: typed.type };
  }

  /** A parameter that is read other than by an expression; `unknown` if its fault has been reported. */
  useParameter(name: string): Parameter | "unknown" | undefined {
    if (this.declarations.get(name)?.key !== "parameters") return undefined;
    this.used.add(name);
    return this.parameters.get(name) ?? "unknown";
  }

  textParameters(): string[] {
    return [...this.parameters.values()].filter(({ type }) => type === "text").map(({ name }) => name);
  }

  warnOfUnused(): void {
    for (const { name, key, place } of this.declarations.values()) {
      if (this.used.has(name) || !MUST_BE_USED.includes(key)) continue;
      const message = `The ${NOUNS[key]} \`${name}\` is never used.`;
      const hint = `Use it or remove it.${key === "parameters" ? " A name that only a basis reads need not be declared." : ""}`;
      this.document.faults.warn(`unused-${NOUNS[key]}`, message, hint, place);
    }
  }

  private counted(formula: Formula | undefined): Formula | undefined {
    this.nodes += formula ? nodesOf(formula.tree).length : 0;
    if (!formula || this.nodes <= MOST_NODES_IN_ALL) return formula;
    const message = "With each `let` written out, this product is too large: the limit is 500,000 terms in all.";
    return this.document.faults.error("too-large", message, "Put the figures in a table.", formula.place);
  }

  private parse(name: string, path: Path, written: Numeric | undefined): [string, Definition][] {
    const syntax = syntaxAt(this.document, path, written);
    return syntax ? [[name, { path, syntax }]] : [];
  }

  /** Fixed inputs and `let` definitions may read each other, so they are checked together. */
  private parseFixedInputs(): [string, Definition][] {
    const second = this.lives[1];
    if (second === undefined) return [];
    const { lives } = this.document.data;
    const written = Array.isArray(lives) ? undefined : lives?.[second];
    return this.document.keysOf(["lives", second]).flatMap((input) => {
      this.fixedInputs.add(`${second}_${input}`);
      return this.parse(`${second}_${input}`, ["lives", second, input], written?.[input]);
    });
  }

  private checkDefinitions(definitions: ReadonlyMap<string, Definition>): void {
    for (const name of inDependencyOrder(this.document, definitions)) {
      const { path, syntax } = definitions.get(name) as Definition;
      const reads: Reads = new Map();
      const scope = this.scope(path[0] === "let" ? IN_DEFINITION : IN_FIXED_INPUT, reads);
      const typed = typeAt(this.document, path, syntax, undefined, scope);
      if (typed) this.defined.set(name, { path, syntax, typed, reads });
    }
  }

  /** `reads` gathers the restricted names that the expression reads. */
  private scope(context: ExpressionContext, reads: Reads): Scope {
    const admit = (read: RestrictedName, place: Place, through?: string): boolean => {
      reads.set(`${read.kind} ${read.name}`, read);
      if (context.allows(read)) return true;
      const subject = through === undefined ? `\`${read.name}\`` : `\`${through}\` reads \`${read.name}\`, which`;
      const message = `${subject} cannot be used in ${context.where(read)}.`;
      this.document.faults.error("name-not-allowed", message, context.hint(read), place);
      return false;
    };
    const names = (): string[] => {
      const inputs = [...this.fixedInputs, ...(this.secondAge === undefined ? [] : [this.secondAge])];
      return [...new Set([...this.declarations.keys(), ...inputs, ...BUILT_IN_NAMES, "time_in_state"])].filter(
        (name) => {
          const read = this.restricted(name)?.read;
          return read ? context.allows(read) : this.declarations.has(name) || inputs.includes(name);
        },
      );
    };
    return {
      resolve: (name, place) => {
        const key = this.declarations.get(name)?.key;
        if (key === "tables") return undefined;
        this.used.add(name);
        const restricted = this.restricted(name, place);
        if (restricted) return admit(restricted.read, place) ? restricted.typed : UNKNOWN;
        if (key === "parameters") return typeOf(this.parameters.get(name));
        if (key === "let" || this.fixedInputs.has(name)) {
          const definition = this.defined.get(name);
          const isAllowed = definition && [...definition.reads.values()].every((read) => admit(read, place, name));
          return isAllowed ? definition.typed : UNKNOWN;
        }
        return name === this.secondAge ? { tree: { kind: "parameter", name }, type: "number" } : undefined;
      },
      names,
      hintFor: (name) =>
        this.hintFor(name) ??
        (context === IN_FIXED_INPUT ? (didYouMean(name, names()) ?? declareHint(name)) : undefined),
      series: (name) => {
        const key = this.declarations.get(name)?.key;
        return key && SERIES[key];
      },
      table: (name) => {
        if (this.declarations.get(name)?.key !== "tables") return undefined;
        this.used.add(name);
        return this.tables.get(name) ?? "unknown";
      },
      useInterest: (name, place) => admit({ kind: "built-in", name }, place),
    };
  }

  /** A built-in, a state or a series, with the node that reads it. */
  private restricted(name: string, place?: Place): { read: RestrictedName; typed: Typed } | undefined {
    const key = this.declarations.get(name)?.key;
    if (key === "lives" || key === "states") {
      return { read: { kind: "state", name }, typed: { tree: { kind: "state", name, place }, type: "condition" } };
    }
    if (key !== undefined) {
      const series = SERIES[key];
      if (series === undefined) return undefined;
      const tree = { kind: "series", series, name, args: [], place } as const;
      return { read: { kind: series, name }, typed: { tree, type: "number" } };
    }
    const builtIn =
      name === "time_in_state" && this.states.length > 0 ? name : BUILT_IN_NAMES.find((each) => each === name);
    if (builtIn === undefined) return undefined;
    const tree = { kind: "variable", name: builtIn, place } as const;
    return { read: { kind: "built-in", name }, typed: { tree, type: "number" } };
  }

  private hintFor(name: string): string | undefined {
    const [first, second] = this.lives;
    const example = first ?? this.states.at(-1);
    if (name === "time_in_state") {
      return first === undefined
        ? "`time_in_state` needs `states`. With one state it is the policy time."
        : "`time_in_state` cannot be read with `lives`. Write the lives as `states` to use it.";
    }
    if (name === "state" && example !== undefined) {
      return `Each ${first === undefined ? "state" : "life"}'s name is itself a condition, as in \`while: ${example}\`.`;
    }
    if (second === undefined) return undefined;
    if (name === `${first}_age`) return "The first life's age at issue is `x`.";
    return name === `${second}_sex`
      ? `To read it in the product, declare \`${name}\` under \`parameters\`.`
      : undefined;
  }
}

function declareHint(name: string): string {
  return `To read the policy's \`${name}\`, declare it under \`parameters\`. If it is a text, write \`'"${name}"'\`.`;
}

function typeOf(parameter: Parameter | undefined): Typed {
  if (!parameter) return UNKNOWN;
  const { name, type, values } = parameter;
  return { tree: { kind: "parameter", name }, type: type === "text" ? "text" : "number", choices: values };
}
