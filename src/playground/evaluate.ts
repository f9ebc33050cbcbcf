import type { Basis } from "../basis/basis.js";
import { readBasis } from "../basis/read.js";
import { compileBasis } from "../compiler/compile-basis.js";
import { compileProduct } from "../compiler/compile-product.js";
import { readLintedProduct } from "../compiler/lint.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { CurtateError, refuse } from "../diagnostics/error.js";
import { sourceFile } from "../editor/draft.js";
import { type Mark, MarkPlacer } from "../editor/marks.js";
import type { Workspace } from "../editor/references.js";
import { SchemaGuide } from "../editor/schema-guide.js";
import { parseNumber } from "../expression/number.js";
import { Inputs } from "../model/inputs.js";
import type { Product } from "../product/product.js";
import { productReport } from "../report/product/report.js";
import { POLICY_SLOTS } from "../valuation/options.js";
import type { PolicyOptions } from "../valuation/result.js";
import { KINDS, type Kind, type Session } from "./session.js";
import { documentOf } from "./workspace.js";

/** One thing that a policy may give. */
export interface PolicyInput {
  readonly group: "options" | "parameters";
  readonly name: string;
  readonly description?: string;
  readonly values?: readonly string[];
  readonly default?: string;
}

export interface Evaluation {
  /** Absent where a document is at fault. */
  readonly inputs?: readonly PolicyInput[];
  /** The page that `curtate report` would write. */
  readonly report?: string;
  /** A document that cannot be read. */
  readonly unread?: Kind;
  /** Why the policy cannot be valued. */
  readonly fault?: Diagnostic;
  /** The faults and warnings that only valuing this policy shows. */
  readonly marks?: Readonly<Record<Kind, readonly Mark[]>>;
}

/** The report on the session's policy. `progress` is given the inputs first, since the report may be slow. */
export async function evaluate(
  session: Session,
  files: Workspace,
  progress: (evaluation: Evaluation) => void,
): Promise<Evaluation> {
  let inputs: PolicyInput[] | undefined;
  let unread: Kind | undefined = "product";
  try {
    const product = await readLintedProduct(sourceFile("product.yaml", session.product), files);
    unread = "basis";
    const basis = await readBasis(sourceFile("basis.yaml", session.basis), files);
    unread = undefined;
    inputs = inputsOf(product, basis);
    progress({ inputs });
    const { html, warnings } = await productReport(product, basis, policyOf(session, inputs));
    return { inputs, report: html, marks: marksOf(session, warnings) };
  } catch (error) {
    if (!(error instanceof CurtateError)) throw error;
    if (unread) return { unread };
    const diagnostics = error.diagnostics.map(withoutFlags);
    // A parameter's fault is placed at its declaration, but it is the policy that needs mending.
    const ofDocuments = diagnostics.filter(({ code }) => !/^(bad|missing)-parameter$/.test(code));
    return { inputs, fault: diagnostics[0], marks: marksOf(session, ofDocuments) };
  }
}

function inputsOf(product: Product, basis: Basis): PolicyInput[] {
  const guide = new SchemaGuide("product");
  const options = Object.keys(POLICY_SLOTS).map(
    (name): PolicyInput => ({ group: "options", name, description: guide.description(["examples", 0, name]) }),
  );
  const { fields } = new Inputs(compileProduct(product), [compileBasis(basis)]);
  const parameters = fields
    .filter(({ isFixed }) => !isFixed)
    .map(
      ({ name, description, values, default: fallback }): PolicyInput => ({
        group: "parameters",
        name,
        description,
        values: values?.map(String),
        default: fallback?.toString(),
      }),
    );
  return [...options, ...parameters];
}

/** What was typed for a parameter that the product no longer has is kept by the page, and left out here. */
function policyOf(session: Session, inputs: readonly PolicyInput[]): PolicyOptions {
  const given = (wanted: PolicyInput["group"]): [string, string][] =>
    inputs.flatMap(({ group, name }): [string, string][] => {
      const text = group === wanted ? session[group].get(name)?.trim() : undefined;
      return text ? [[name, text]] : [];
    });
  const numbers = given("options").map(([name, text]) => [
    name,
    parseNumber(text) ??
      refuse("bad-option", `\`${name}\` cannot be \`${text}\`.`, "Write a number, such as 40 or 2.5."),
  ]);
  return { ...Object.fromEntries(numbers), parameters: Object.fromEntries(given("parameters")) };
}

function withoutFlags(diagnostic: Diagnostic): Diagnostic {
  const hint = "Give it under “Policy”, or give it a default.";
  return diagnostic.code === "missing-parameter" ? { ...diagnostic, hint } : diagnostic;
}

function marksOf(session: Session, diagnostics: readonly Diagnostic[]): Record<Kind, Mark[]> {
  const [product, basis] = KINDS.map((kind) => {
    const placer = new MarkPlacer(documentOf(session, kind));
    return diagnostics.filter(({ file }) => file === placer.name).map((diagnostic) => placer.markOf(diagnostic));
  });
  return { product, basis };
}
