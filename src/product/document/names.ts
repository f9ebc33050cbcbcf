import type { Place } from "../../diagnostics/diagnostic.js";
import { type Scope, type TableBinding, type Typed, UNKNOWN, type ValueType } from "../../expression/scope.js";
import type { Syntax } from "../../expression/syntax.js";
import { type Formula, nodesOf } from "../../expression/tree.js";
import type { Path } from "../../formats/documents/outline.js";
import { formulaAt, type Numeric, syntaxAt, typeAt } from "../../formats/documents/values.js";
import type { Parameter, Product } from "../product.js";
import { inDependencyOrder } from "./definitions.js";
import type { ProductDraft } from "./parameters.js";
import { ANYWHERE, BUILT_IN_NAMES, type Setting } from "./settings.js";

const MOST_NODES_IN_ALL = 500_000;

const NOUNS = { parameters: "parameter", tables: "table", let: "definition" } as const;

type Section = keyof typeof NOUNS;

/** The names that a product declares, against which its expressions are checked. */
export class Names {
  readonly definitions: Product["definitions"];
  private readonly sections = new Map<string, Section>();
  private readonly parameters: ReadonlyMap<string, Parameter>;
  /** Each sound `let`, with the built-in names that it reads, directly or not. */
  private readonly lets = new Map<string, { typed: Typed; builtIns: ReadonlySet<string> }>();
  private readonly used = new Set<string>();
  private nodes = 0;

  constructor(
    private readonly document: ProductDraft,
    parameters: readonly Parameter[],
    private readonly tables: ReadonlyMap<string, TableBinding>,
  ) {
    this.parameters = new Map(parameters.map((parameter) => [parameter.name, parameter]));
    for (const section of Object.keys(NOUNS) as Section[]) {
      for (const name of document.keysOf([section])) this.declare(name, section);
    }
    this.definitions = document.keysOf(["let"]).flatMap((name) => {
      const syntax = syntaxAt(document, ["let", name], document.data.let?.[name]);
      return syntax ? { name, syntax } : [];
    });
    this.checkDefinitions(new Map(this.definitions.map(({ name, syntax }) => [name, syntax])));
  }

  /** The checked expression at `path`, or nothing if it is absent or at fault. */
  formula(path: Path, written: Numeric | undefined, setting: Setting, type?: ValueType): Formula | undefined {
    if (this.nodes > MOST_NODES_IN_ALL) return undefined;
    const demand = { type, scope: this.scope(setting, new Set()), rule: setting.rule };
    const formula = formulaAt(this.document, path, syntaxAt(this.document, path, written), demand);
    this.nodes += formula ? nodesOf(formula.tree).length : 0;
    if (this.nodes <= MOST_NODES_IN_ALL) return formula;
    const message = "With each `let` written out, this product is too large: the limit is 500,000 terms in all.";
    return this.document.faults.error("too-large", message, "Put the figures in a table.", this.document.placeOf(path));
  }

  /** A parameter that is read other than by an expression; `unknown` if its fault has been reported. */
  useParameter(name: string): Parameter | "unknown" | undefined {
    if (this.sections.get(name) !== "parameters") return undefined;
    this.used.add(name);
    return this.parameters.get(name) ?? "unknown";
  }

  textParameters(): string[] {
    return [...this.parameters.values()].filter(({ type }) => type === "text").map(({ name }) => name);
  }

  warnOfUnused(): void {
    for (const [name, section] of this.sections) {
      if (this.used.has(name)) continue;
      const message = `The ${NOUNS[section]} \`${name}\` is never used.`;
      const hint = `Use it or remove it.${section === "parameters" ? " A name that only a basis reads need not be declared." : ""}`;
      this.document.faults.warn(`unused-${NOUNS[section]}`, message, hint, this.document.placeOfKey([section, name]));
    }
  }

  private declare(name: string, section: Section): void {
    const earlier = this.sections.get(name);
    if (earlier === undefined) {
      this.sections.set(name, section);
      return;
    }
    const message = `The name \`${name}\` is declared twice, under \`${earlier}\` and \`${section}\`.`;
    this.document.faults.error(
      "duplicate-name",
      message,
      "Rename one of them.",
      this.document.placeOfKey([section, name]),
    );
  }

  private checkDefinitions(syntaxes: ReadonlyMap<string, Syntax>): void {
    for (const name of inDependencyOrder(this.document, syntaxes)) {
      const builtIns = new Set<string>();
      const syntax = syntaxes.get(name) as Syntax;
      const typed = typeAt(this.document, ["let", name], syntax, undefined, this.scope(ANYWHERE, builtIns));
      if (typed) this.lets.set(name, { typed, builtIns });
    }
  }

  /** `builtIns` gathers those that the expression reads. */
  private scope(setting: Setting, builtIns: Set<string>): Scope {
    const admit = (builtIn: string, place: Place, through?: string): boolean => {
      builtIns.add(builtIn);
      if (setting.allows(builtIn)) return true;
      const subject = through === undefined ? `\`${builtIn}\`` : `\`${through}\` reads \`${builtIn}\`, which`;
      const message = `${subject} cannot be used in ${setting.where(builtIn)}.`;
      this.document.faults.error("name-not-allowed", message, setting.hint(builtIn), place);
      return false;
    };
    return {
      resolve: (name, place) => {
        const section = this.sections.get(name);
        const builtIn = BUILT_IN_NAMES.find((each) => each === name);
        if (section === undefined) {
          if (builtIn === undefined) return undefined;
          return admit(builtIn, place) ? { tree: { kind: "variable", name: builtIn, place }, type: "number" } : UNKNOWN;
        }
        if (section === "tables") return undefined;
        this.used.add(name);
        if (section === "parameters") return typeOf(this.parameters.get(name));
        const definition = this.lets.get(name);
        return definition && [...definition.builtIns].every((each) => admit(each, place, name))
          ? definition.typed
          : UNKNOWN;
      },
      names: () => [...this.sections.keys(), ...BUILT_IN_NAMES.filter(setting.allows)],
      table: (name) => {
        if (this.sections.get(name) !== "tables") return undefined;
        this.used.add(name);
        return this.tables.get(name) ?? "unknown";
      },
      useInterest: admit,
    };
  }
}

function typeOf(parameter: Parameter | undefined): Typed {
  if (!parameter) return UNKNOWN;
  const { name, type, values } = parameter;
  return { tree: { kind: "parameter", name }, type: type === "text" ? "text" : "number", choices: values };
}
