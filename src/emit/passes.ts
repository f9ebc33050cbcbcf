// Prints the forward passes that the library would generate, each as a function of what it names.
import { type Cases, isCases } from "../basis/basis.js";
import { forwardPassSource } from "../compiler/codegen/forward-pass.js";
import type { Output } from "../compiler/codegen/layout.js";
import type { Assumptions, Program } from "../compiler/program.js";
import type { Variants } from "../compiler/variants.js";
import { refuse, unlessRefused } from "../diagnostics/error.js";
import { textCode } from "../expression/text-code.js";
import { ForwardPasses } from "../model/forward.js";
import type { Inputs } from "../model/inputs.js";
import { Model } from "../model/model.js";
import { PeriodTotals } from "../runtime/period-totals.js";
import { readable } from "./literals.js";
import { quoted } from "./quoting.js";
import type { Compiler } from "./typescript.js";

/** Of the values of the parameters `by` which a basis chooses its interest, indices and decrements. */
const MOST_COMBINATIONS = 100_000;

export class PassPrinter {
  /** Each basis as a policy may find it, and the model on each that is not refused. */
  readonly bases: Assumptions[] = [];
  readonly models: Model[] = [];
  searchesForBreaks = false;
  private readonly ts: Compiler;
  /** By source, since most variants of a basis share theirs. */
  private readonly printed = new Map<string, { name: string; names: readonly string[]; keys: string[] }>();

  constructor(ts: Compiler) {
    this.ts = ts;
  }

  /** Adds the passes of every model that a policy may need on this basis. */
  addAll(program: Program, basis: Assumptions, inputs: Inputs, variants: Variants | undefined): void {
    for (const variant of variantsOf(basis, inputs, variants)) {
      // The module refuses the policies that choose such a variant, as the library does.
      const model = unlessRefused(() => new Model(program, variant, inputs, () => undefined));
      this.bases.push(variant);
      if (!model) continue;
      this.models.push(model);
      this.add(model, "means");
      if (program.parts.some(({ mayHideFault }) => mayHideFault)) this.add(model, "payments");
    }
  }

  text(): string {
    const passes = [...this.printed];
    const choices = passes.map(
      ([, { name, keys }]) => `if ([${keys.map(quoted).join(", ")}].includes(wanted)) return ${name}(layout, context);`,
    );
    const chooser = [
      "function passFor(layout: Layout, kind: PassKind, context: PassContext): ForwardPass {",
      'const wanted = kind.interest === layout.money ? [kind.output, layout.variant].join(" ") : "";',
      ...choices,
      'throw new TypeError("This module has no such pass: " + wanted);',
      "}",
    ];
    return [
      `${readable(this.ts, chooser.join("\n"), [])}\n`,
      ...passes.map(([body, { name, names }]) => {
        const source = `function ${name}(layout: Layout, context: PassContext): ForwardPass {\n${body}\n}`;
        return `${readable(this.ts, source, names)}\n`;
      }),
    ].join("\n");
  }

  private add({ layout, forward, money, program }: Model, output: Output): void {
    // The engine follows `time_in_state` by code of its own.
    if (!(forward instanceof ForwardPasses)) return;
    const { preamble, pass, uses } = forwardPassSource(layout, { output, interest: money });
    this.searchesForBreaks ||= Object.values(uses).includes(layout) && /\.breakAfter\(\d/.test(preamble + pass);
    const shared = Object.keys(forward.contextFor(new PeriodTotals(1))).map((name) => `${name} = context.${name}`);
    const own = Object.entries(uses).map(
      ([name, value]) => bufferFor(name, value) ?? `const ${name} = ${pathTo(value, layout)};`,
    );
    const run = pass.replaceAll("options.payments[", "options.payments![");
    const body = [`const ${shared.join(", ")};`, ...own, preamble, `return ${run};`].join("\n");
    const name = `${output}Pass${this.models.length === 1 ? "" : this.models.length}`;
    const known = this.printed.get(body) ?? { name, names: program.names, keys: [] };
    known.keys.push(`${output} ${layout.variant}`);
    this.printed.set(body, known);
  }
}

/** The declaration of a new buffer like this one, if it is one. */
export function bufferFor(name: string, value: unknown): string | undefined {
  if (!(value instanceof Float64Array)) return undefined;
  const isBlank = value.every((entry) => entry === 0);
  return `const ${name}: Float64Array = ${isBlank ? `new Float64Array(${value.length})` : `Float64Array.of(${value.join(", ")})`};`;
}

/** The shortest way from `layout` to an object that a pass uses. */
function pathTo(wanted: unknown, layout: object): string {
  const paths = new Map<unknown, string>([[layout, "layout"]]);
  for (const [part, path] of paths) {
    if (part === wanted) return path;
    for (const [key, child] of Object.entries(part as object)) {
      if (typeof child !== "object" || child === null || paths.has(child) || ArrayBuffer.isView(child)) continue;
      paths.set(child, Array.isArray(part) ? `${path}[${key}]` : `${path}.${key}!`);
    }
  }
  throw new TypeError("A pass uses an object that is not in its layout.");
}

/** The basis as each policy may find it. */
function variantsOf(basis: Assumptions, inputs: Inputs, variants: Variants | undefined): Set<Assumptions> {
  if (!variants || !basis.unresolved) return new Set([basis]);
  const codes = new Map(variants.reads.map((slot) => [slot, new Set<number>()]));
  const collect = (choice: object | Cases<object>): void => {
    if (!isCases(choice)) return;
    const own = codes.get(inputs.slotOf(choice.by));
    for (const { value, written = String(value), content } of choice.cases) {
      own?.add(textCode(written));
      if (typeof value === "number") own?.add(value);
      collect(content);
    }
  };
  const { interest, indices, decrements } = basis.unresolved;
  [interest, ...indices.map(({ growth }) => growth), ...decrements].forEach(collect);
  if ([...codes.values()].reduce((count, { size }) => count * size, 1) > MOST_COMBINATIONS) {
    const message = `The basis \`${basis.name}\` chooses its rates \`by\` more than ${MOST_COMBINATIONS} combinations of values.`;
    refuse("too-many-cases", message, "Put the rates in a table under `tables`, and look them up.", basis.place);
  }
  let policies = [inputs.blank()];
  for (const [slot, own] of codes) policies = policies.flatMap((p) => [...own].map((code) => p.with(slot, code)));
  return new Set(policies.flatMap((p) => unlessRefused(() => variants.of(p)) ?? []));
}
