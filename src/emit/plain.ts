// A plain module: one life on a law and a flat rate, with no premium to solve and no end to search for. Then nothing is
// left to choose at run time, so its loop is printed with a few lines around it, and not with the library's Contract.
import type { Law } from "../basis/basis.js";
import { Makeham } from "../basis/laws.js";
import type { Generated } from "../compiler/codegen/expressions.js";
import { forwardPassSource } from "../compiler/codegen/forward-pass.js";
import { ENDS } from "../compiler/codegen/layout.js";
import type { Multipliers, Program, Unit } from "../compiler/program.js";
import { textCode } from "../expression/text-code.js";
import { isNumber } from "../expression/tree.js";
import type { Model } from "../model/model.js";
import { hasOpenPremium } from "../model/warnings.js";
import { SIGNS } from "../product/product.js";
import type { Contract } from "../valuation/contract.js";
import type { Parts } from "./general.js";
import { laidOut } from "./line-breaks.js";
import { Literals, readable } from "./literals.js";
import { bufferFor } from "./passes.js";
import { LawSurvival } from "./plain-runtime.js";
import { keyText, section } from "./quoting.js";
import { VALUE_COMMENT } from "./types.js";
import type { Compiler } from "./typescript.js";

const LOOP = `This is the very loop that curtate generates for the product and basis. It follows the policy in the array \`p\`
through time, and gives the expected present value of each of the \`payments\`.`;

/** Nothing where the product or the basis needs more. */
export function plainParts(ts: Compiler, contract: Contract): Parts | undefined {
  const { program, model, inputs } = contract;
  const { assumptions, money, layout } = model;
  const { mortality } = assumptions;
  const law = mortality?.kind === "single" && mortality.source.kind === "law" && lawSource(mortality.source.law);
  if (!law || !isPlain(contract)) return undefined;
  const literals = new Literals(ts);
  const data = (value: unknown): string => literals.print(value, "", "");

  const interest = `new FlatRate(${data(money.rate)})`;
  const value = valueSource(program, interest, data(program.place));
  const { preamble, pass, uses } = forwardPassSource(layout, { output: "means", interest: money });
  const objects = new Map<unknown, string>([
    [money, interest],
    [layout.lives?.[0], `{ of: (p: Float64Array) => new LawSurvival(${law}, p, ${data(mortality.place)}) }`],
  ]);
  const own = Object.entries(uses).map(([name, value]) =>
    objects.has(value) ? `const ${name} = ${objects.get(value)};` : bufferFor(name, value),
  );
  if (!value || own.includes(undefined) || needsWholeSurvival(model, preamble + pass)) return undefined;
  const buffers = ["means", "limits", "maturities"].map((name) => `${name} = new Float64Array(payments.length)`);
  const loop = [
    "function meansOf(policy: Float64Array, warnings: Diagnostic[]): Float64Array {",
    `const ${buffers.join(", ")}, convergence = new Convergence(payments, means), place = ${data(program.place)};`,
    "const warn = (found: Diagnostic) => warnings.some(({ message }) => message === found.message) || warnings.push(found);",
    `const ends = Float64Array.of(${program.units.flatMap(() => ["Infinity", ...Array(ENDS - 1).fill(0)]).join(", ")});`,
    own.join("\n").replaceAll(";\nconst ", ", "),
    preamble,
    `const pass: (p: Float64Array, options: { horizon: number; atLeast: number }) => void = ${pass};`,
    "pass(policy, { horizon: Infinity, atLeast: 0 });",
    "return means;\n}",
  ];

  const parameters = inputs.fields.map(({ name, type, values, min, max, default: fallback, place }) => {
    const codes = type === "text" ? values?.map((value) => textCode(String(value))) : undefined;
    return data({ name, type, values, codes, min, max, default: fallback, place });
  });
  const payments = program.units.map((unit) => {
    const { flow, kind, place } = unit;
    return data({ flow, kind, place, arrears: "arrears" in unit ? unit.arrears : undefined });
  });
  const list = (items: readonly string[]): string =>
    laidOut(
      "[]",
      items.map((item) => item.replaceAll("\n", "\n  ")),
      "",
    );
  const parts = [
    `const parameters: readonly PlainParameter[] = ${list(parameters)};`,
    `const payments = ${list(payments)} as const;\n`,
    `${VALUE_COMMENT}\nexport ${readable(ts, value, program.names)}\n`,
    section("The loop", LOOP),
    `${readable(ts, loop.join("\n"), program.names)}\n`,
  ];
  return literals.constants.size === 0 ? { parts, holdings: new Map() } : undefined;
}

function isPlain({ program, model, inputs, usesPremium, warnings }: Contract): boolean {
  const { mortality, interest, unresolved, reads } = model.assumptions;
  if (mortality?.kind !== "single") return false;
  const { fractional, firstAge, scale, extra, ageShift, improvement } = mortality;
  return (
    [fractional, firstAge, scale, extra, ageShift, improvement, unresolved, program.endsWhen].every((part) => !part) &&
    [reads, warnings, program.tables, program.series ?? [], program.decrements].every(({ length }) => length === 0) &&
    interest.kind === "flat" &&
    program.kind === "life" &&
    !usesPremium &&
    !hasOpenPremium(program) &&
    inputs.fields.every(({ type, values }, at) => at < program.required && (type !== "text" || values)) &&
    program.units.every(needsNoSearch)
  );
}

/** One that may end sooner than its formula shows can be followed that far, since a law never runs out of rates. */
function needsNoSearch(unit: Unit): boolean {
  const { certainty, end } = unit.ending;
  if (unit.kind !== "exit") return certainty === "exact";
  const hasEnd = unit.role === "apportionment" || !isNumber(end, Infinity);
  return unit.role !== "undated" && (certainty === "exact" || (certainty === "latest" && hasEnd));
}

function lawSource(law: Law): string | undefined {
  if (law.law === "constant") return `new Makeham(${law.mu}, 0, 1)`;
  if (law.law === "gompertz") return `new Makeham(0, ${law.B}, ${law.c})`;
  if (law.law === "makeham") return `new Makeham(${law.A}, ${law.B}, ${law.c})`;
  return law.law === "weibull" ? `new Weibull(${law.k}, ${law.n})` : undefined;
}

/** Whether the source may read something of a life's survival that LawSurvival lacks. */
function needsWholeSurvival({ graph, inputs }: Model, source: string): boolean {
  const p = inputs.blank().fill(0);
  const whole = graph.lifetimesOf(0, "life").of(p);
  const slim = new LawSurvival(new Makeham(0, 0, 1), p, {});
  const read = [...source.matchAll(/(?<!convergence|money)\.(\w+)/g)].map(([, name]) => name);
  return read.some((name) => name in whole && !(name in slim));
}

/** Each flow is a sum of multipliers times the means of `payments`. Nothing where a multiplier may throw a Fault. */
function valueSource({ flows, parts, multipliers }: Program, money: string, place: string): string | undefined {
  const { terms = [] } = multipliers as Multipliers & Generated;
  if (terms.some((term) => /\b(?<!Math\.)(?!power|floor|ceil)\w+\(/.test(term))) return undefined;
  const sums = flows.map((_, flow) => {
    const products = parts.flatMap(({ flow: own, unit }, at) => {
      const product = `${terms[at]} * means[${unit}]`;
      // A multiplier with no value is no fault where nothing is paid.
      return own !== flow ? [] : /[/a-oq-z]/i.test(terms[at]) ? `(means[${unit}] === 0 ? 0 : ${product})` : product;
    });
    return `flow${flow + 1} = ${products.join(" + ") || "0"}`;
  });
  const signed = flows.map(({ section }, flow) => `${SIGNS[section] < 0 ? "-" : "+"} flow${flow + 1}`);
  const named = flows.map(
    ({ name }, flow) => `${name === "__proto__" ? '["__proto__"]' : keyText(name)}: { epv: flow${flow + 1} }`,
  );
  return `function value(inputs: PolicyInputs): PolicyValue {
    const p = plainPolicy(inputs, parameters), money = ${money}, warnings: Diagnostic[] = [];
    const means = meansOf(p, warnings);
    const ${sums.join(", ")}, epv = ${signed.join(" ").replace(/^\+ /, "")};
    if (!Number.isFinite(epv)) blame(notFinite(), "The present value", ${place});
    return { epv, flows: { ${named.join(", ")} }, warnings };
  }`;
}
