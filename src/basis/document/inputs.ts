import type { Place } from "../../diagnostics/diagnostic.js";
import { suggest } from "../../diagnostics/suggest.js";
import { RESERVED, type Scope, type Typed, UNKNOWN } from "../../expression/scope.js";
import type { Clock } from "../../expression/tree.js";
import type { Document, Draft } from "../../formats/documents/document.js";
import type { BasisDocument } from "../../formats/documents/generated/basis.js";
import { numberOrText } from "../../formats/documents/values.js";
import type { BasisInput, BasisParameter } from "../basis.js";

export type BasisDraft = Document<Draft<BasisDocument>>;

/** A kind of expression in a basis, with the built-in names that it may read. */
export interface Setting {
  readonly where: string;
  readonly builtIns: readonly (Clock | "x")[];
  readonly hint: string;
}

/** Any other name is a parameter, so these are refused where they do not belong rather than asked of the policy. */
const BUILT_INS: readonly string[] = [...RESERVED, "age", "duration"];

/** The names that a basis reads from a policy. It does not declare them, so each takes its type from its use. */
export class Inputs {
  private readonly found = new Map<string, BasisInput>();
  /** How each name was first used in an expression or a `by`, where that shows its type. */
  private readonly types = new Map<string, "number" | "text">();

  constructor(private readonly document: BasisDraft) {}

  /** The basis's own values, once its expressions and cases have shown which are texts. */
  get parameters(): BasisParameter[] {
    const { document } = this;
    return document.keysOf(["parameters"]).flatMap((name) => {
      const path = ["parameters", name];
      const written = document.data.parameters?.[name];
      if (written === undefined) return [];
      const value = this.types.get(name) === "text" ? document.textOf(path) : numberOrText(written);
      const text = document.textOf(path);
      return { name, value, ...(text !== String(value) && { written: text }), place: document.placeOf(path) };
    });
  }

  get reads(): BasisInput[] {
    return [...this.found.values()];
  }

  /** Notes a name that chooses among cases. Where it does so in several places, it may take the values of any. */
  choose(name: string, values: readonly (number | string)[], place: Place): void {
    const earlier = this.found.get(name);
    const all = [...new Set([...(earlier?.values ?? []), ...values])];
    this.found.set(name, { name, type: "choice", values: all, place: earlier?.place ?? place });
    this.settleType(name, values.some((value) => typeof value === "string") ? "text" : "number", place);
  }

  scope(setting: Setting): Scope {
    return {
      resolve: (name, place, usage) => {
        const builtIn = setting.builtIns.find((each) => each === name);
        if (builtIn) return { tree: { kind: "variable", name: builtIn, place }, type: "number" };
        if (!BUILT_INS.includes(name)) return this.read(name, usage === "text" ? "text" : "number", place);
        this.document.faults.error(
          "name-not-allowed",
          `\`${name}\` cannot be used in ${setting.where}.`,
          setting.hint,
          place,
        );
        return UNKNOWN;
      },
      names: () => [...setting.builtIns, ...this.found.keys()],
    };
  }

  /** Checks the basis's own `parameters` against the way that it reads them. */
  checkParameters(): void {
    const { faults } = this.document;
    for (const { name, value, place } of this.parameters) {
      const input = this.found.get(name);
      if (input?.values && !input.values.includes(value)) {
        const hint = suggest(String(value), input.values.map(String), "cases");
        faults.error("unknown-value", `\`${name}\` is \`${value}\`, for which there is no case.`, hint, place);
      } else if (input?.type === "number" && typeof value === "string") {
        const hint = `It is read as one on line ${input.place.line}.`;
        faults.error("bad-value", `\`${name}\` must be a number, but is \`${value}\`.`, hint, place);
      }
    }
  }

  private read(name: string, type: "number" | "text", place: Place): Typed {
    if (!this.found.has(name)) this.found.set(name, { name, type: type === "text" ? "choice" : "number", place });
    if (!this.settleType(name, type, place)) return UNKNOWN;
    return { tree: { kind: "parameter", name }, type, choices: this.found.get(name)?.values };
  }

  private settleType(name: string, type: "number" | "text", place: Place): boolean {
    const earlier = this.types.get(name) ?? type;
    this.types.set(name, earlier);
    if (earlier === type) return true;
    const message = `\`${name}\` is used both as a number and as text.`;
    const hint = `It is first read on line ${this.found.get(name)?.place.line}.`;
    this.document.faults.error("wrong-type", message, hint, place);
    return false;
  }
}
