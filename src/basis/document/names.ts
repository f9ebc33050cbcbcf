import type { Place } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { RESERVED, type Scope, type TableBinding, type Typed, UNKNOWN } from "../../expression/scope.js";
import type { Clock } from "../../expression/tree.js";
import type { Faults } from "../../formats/documents/faults.js";
import { syntaxAt, typeAt } from "../../formats/documents/values.js";
import { type Definition, inDependencyOrder } from "../../product/document/definitions.js";
import type { Parameter } from "../../product/product.js";
import type { BasisInput, BasisParameter } from "../basis.js";
import type { ExtendsChain } from "./extends-chain.js";
import { readValue } from "./parameters.js";

/** A kind of expression in a basis, with the built-in names that it may read. */
export interface ExpressionContext {
  readonly where: string;
  readonly builtIns: readonly (Clock | "x")[];
  readonly hint: string;
}

const IN_DEFINITION: ExpressionContext = {
  where: "a basis's `let`",
  builtIns: ["k", "x", "age", "duration"],
  hint: "It may read `k`, `x`, `age`, `duration`, parameters and tables.",
};

/** Any other name is a parameter, so these are refused where they do not belong rather than asked of the policy. */
const BUILT_INS: readonly string[] = [...RESERVED, "age", "duration"];

const SECTIONS = ["parameters", "tables", "let"] as const;

/** What expressions read, directly or through definitions. */
class Reads {
  readonly builtIns = new Set<string>();
  readonly inputs = new Map<string, BasisInput>();
  /** Tables and definitions. */
  readonly names = new Set<string>();

  add(other: Reads): void {
    for (const name of other.builtIns) this.builtIns.add(name);
    for (const name of other.names) this.names.add(name);
    for (const [name, input] of other.inputs) if (!this.inputs.has(name)) this.inputs.set(name, input);
  }
}

/** The names in a basis's expressions. A parameter that it does not declare takes its type from its use. */
export class BasisNames {
  readonly declarations: ReadonlyMap<string, Parameter>;
  private readonly faults: Faults;
  private readonly sections = new Map<string, (typeof SECTIONS)[number]>();
  private readonly definitions = new Map<string, { typed: Typed; reads: Reads }>();
  /** What the rates read. A definition counts only once it is used, so an unused one asks nothing of a policy. */
  private readonly found = new Reads();
  /** Each parameter's type, and where its declaration or its first use shows that. */
  private readonly types = new Map<string, { type: "number" | "text"; place: Place }>();

  constructor(
    private readonly chain: ExtendsChain,
    private readonly tables: ReadonlyMap<string, TableBinding>,
    declarations: ReadonlyMap<string, Parameter>,
  ) {
    this.faults = chain.own.faults;
    this.declarations = declarations;
    for (const { name, type, place } of this.declarations.values()) {
      this.types.set(name, { type: type === "text" ? "text" : "number", place });
    }
    for (const section of SECTIONS) for (const name of chain.keysOf([section])) this.declare(name, section);
    this.checkDefinitions();
  }

  get reads(): BasisInput[] {
    return [...this.found.inputs.values()];
  }

  /** Whether a rate reads this table or definition. */
  isRead(name: string): boolean {
    return this.found.names.has(name);
  }

  /** Notes a name that chooses among cases. Where it does so in several places, it may take the values of any. */
  choose(name: string, values: readonly (number | string)[], place: Place): void {
    const section = this.sections.get(name);
    if (section === "let" || section === "tables") {
      const message = `\`${name}\` is under \`${section}\`, so it cannot be used in \`by\`.`;
      this.faults.error("name-not-allowed", message, "Choose by a parameter or a policy column.", place);
      return;
    }
    const allowed = this.declarations.get(name)?.values;
    for (const value of values.filter((each) => allowed && !allowed.includes(each))) {
      const hint = suggest(String(value), allowed?.map(String) ?? [], "values");
      this.faults.error("unknown-value", `The case \`${value}\` is not among the values of \`${name}\`.`, hint, place);
    }
    const earlier = this.found.inputs.get(name);
    const all = [...new Set([...(earlier?.values ?? []), ...values])];
    this.found.inputs.set(name, { name, type: "choice", values: all, place: earlier?.place ?? place });
    this.settleType(name, values.some((value) => typeof value === "string") ? "text" : "number", place);
  }

  scope(context: ExpressionContext, reads = this.found): Scope {
    const admit = (builtIn: string, place: Place, through?: string): boolean => {
      reads.builtIns.add(builtIn);
      if (context.builtIns.some((each) => each === builtIn)) return true;
      const subject = through === undefined ? `\`${builtIn}\`` : `\`${through}\` reads \`${builtIn}\`, which`;
      this.faults.error("name-not-allowed", `${subject} cannot be used in ${context.where}.`, context.hint, place);
      return false;
    };
    return {
      resolve: (name, place, usage) => {
        if (BUILT_INS.includes(name)) {
          return admit(name, place)
            ? { tree: { kind: "variable", name: name as Clock, place }, type: "number" }
            : UNKNOWN;
        }
        const section = this.sections.get(name);
        if (section === "tables") return undefined;
        if (section !== "let") return this.read(name, usage === "text" ? "text" : "number", place, reads);
        reads.names.add(name);
        const definition = this.definitions.get(name);
        if (!definition || ![...definition.reads.builtIns].every((each) => admit(each, place, name))) return UNKNOWN;
        reads.add(definition.reads);
        return definition.typed;
      },
      names: () => new Set([...context.builtIns, ...this.sections.keys(), ...this.found.inputs.keys()]),
      table: (name) => {
        if (this.sections.get(name) !== "tables") return undefined;
        reads.names.add(name);
        return this.tables.get(name) ?? "unknown";
      },
    };
  }

  /** The basis's own values, checked against the way that it reads them. Call it once every rate has been read. */
  readParameters(): BasisParameter[] {
    const { chain, faults } = this;
    const parameters = chain.keysOf(["parameters"]).flatMap((name) => {
      const isText = this.types.get(name)?.type === "text";
      return readValue(chain.documentWith(["parameters", name]), name, this.declarations.get(name), isText) ?? [];
    });
    for (const { name, value, place } of parameters) {
      const input = this.found.inputs.get(name);
      if (input?.values && !input.values.includes(value)) {
        const hint = suggest(String(value), input.values.map(String), "cases");
        faults.error("unknown-value", `\`${name}\` is \`${value}\`, for which there is no case.`, hint, place);
      } else if (input?.type === "number" && typeof value === "string") {
        const hint = `It is read as one ${lineOf(input.place, place)}.`;
        faults.error("bad-value", `\`${name}\` must be a number, but is \`${value}\`.`, hint, place);
      }
    }
    return parameters;
  }

  /** An inherited definition is passed over, since what read it may have been replaced. */
  warnOfUnused(): void {
    const { own } = this.chain;
    for (const name of own.keysOf(["let"]).filter((each) => !this.isRead(each))) {
      const message = `The definition \`${name}\` is never used.`;
      this.faults.warn("unused-definition", message, "Use it or remove it.", own.placeOfKey(["let", name]));
    }
  }

  private declare(name: string, section: (typeof SECTIONS)[number]): void {
    const earlier = this.sections.get(name);
    const place = this.chain.documentWith([section, name]).placeOfKey([section, name]);
    if (earlier !== undefined) {
      const message = `The name \`${name}\` is declared twice, under \`${earlier}\` and \`${section}\`.`;
      this.faults.error("duplicate-name", message, "Rename one of them.", place);
    } else if (section === "let" && (name === "age" || name === "duration")) {
      this.faults.error("reserved-name", `The name \`${name}\` is reserved.`, "Choose another name.", place);
    } else this.sections.set(name, section);
  }

  private checkDefinitions(): void {
    const { chain } = this;
    const written = new Map<string, Definition>();
    for (const name of chain.keysOf(["let"])) {
      const path = ["let", name];
      const source = chain.documentWith(path);
      const syntax = syntaxAt(source, path, source.data.let?.[name]);
      if (syntax) written.set(name, { path, syntax });
    }
    const placeOfKey: ExtendsChain["own"]["placeOfKey"] = (path) => chain.documentWith(path).placeOfKey(path);
    for (const name of inDependencyOrder({ ...chain.own, placeOfKey }, written)) {
      const { path, syntax } = written.get(name) as Definition;
      const reads = new Reads();
      const typed = typeAt(chain.documentWith(path), path, syntax, undefined, this.scope(IN_DEFINITION, reads));
      if (typed) this.definitions.set(name, { typed, reads });
    }
  }

  private read(name: string, usage: "number" | "text", place: Place, reads: Reads): Typed {
    const declared = this.declarations.get(name);
    const type = declared ? (declared.type === "text" ? "text" : "number") : usage;
    if (!reads.inputs.has(name)) reads.inputs.set(name, { name, type: type === "text" ? "choice" : "number", place });
    if (!this.settleType(name, type, place)) return UNKNOWN;
    return {
      tree: { kind: "parameter", name },
      type,
      choices: declared?.values ?? this.found.inputs.get(name)?.values,
    };
  }

  private settleType(name: string, type: "number" | "text", place: Place): boolean {
    const earlier = this.types.get(name) ?? { type, place };
    this.types.set(name, earlier);
    if (earlier.type === type) return true;
    const hint = `It is ${this.declarations.has(name) ? "declared" : "first read"} ${lineOf(earlier.place, place)}.`;
    this.faults.error("wrong-type", `\`${name}\` is used both as a number and as text.`, hint, place);
    return false;
  }
}

/** Where `place` is, as told to a reader who is at `here`. */
function lineOf(place: Place, here: Place): string {
  return `on line ${place.line}${place.file === here.file ? "" : ` of ${place.file}`}`;
}
