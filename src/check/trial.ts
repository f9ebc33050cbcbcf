import type { GridStretch, Task } from "../batch/job.js";
import type { Plan } from "../batch/plan.js";
import { runPlan } from "../batch/run.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { attempt } from "../diagnostics/error.js";
import type { Product } from "../product/product.js";
import { parseBasis } from "../valuation/parse-documents.js";
import { value } from "../valuation/value.js";

/** Up to these sizes, in a grid's rows and a policy file's bytes, every row is valued. */
const MOST_VALUED = { grid: 10_000, book: 500_000 };

/** Faults that only valuing finds, and that no other basis or policy would mend. */
const PRODUCT_FAULTS = ["circular-premium"];

/** Values one policy on a basis that serves any product, and keeps a fault only if every policy would meet it. */
export async function tryProduct(product: Product): Promise<Diagnostic[]> {
  const decrements = Object.fromEntries(product.decrements.map(({ name }) => [name, { rate: 0.01 }]));
  const mortality = { law: "makeham", A: 0.00022, B: 2.7e-6, c: 1.124 };
  const [first, ...others] = product.states?.map(({ name }) => name) ?? [];
  const transitions = others.length > 0 && {
    transitions: { [first]: Object.fromEntries(others.map((name) => [name, mortality])) },
  };
  const basis = await parseBasis(
    JSON.stringify({ basis: "trial", interest: 0.05, mortality, decrements, ...transitions }),
  );
  const parameters = Object.fromEntries(
    product.parameters.map(({ name, default: own, values, min, max }) => [
      name,
      own ?? values?.[0] ?? Math.min(max ?? Infinity, Math.max(min ?? 1, 1)),
    ]),
  );
  const second = product.lives?.[1];
  if (second && !second.fixed.some(({ name }) => name === "age")) parameters[`${second.name}_age`] ??= 40;
  const outcome = attempt(() => value(product, basis, { age: 40, parameters }));
  return "fault" in outcome && PRODUCT_FAULTS.includes(outcome.fault.code) ? [outcome.fault] : [];
}

/**
 * Values a valuation's rows, or a sample of a large one. Some things that a basis can lack, such as a rate at some
 * age, show only then.
 */
export async function tryValuation(plan: Plan): Promise<readonly Diagnostic[]> {
  const isGrid = plan.subject.kind === "grid";
  const large = (plan.size ?? 0) > MOST_VALUED[plan.subject.kind];
  const tasks = large ? () => (isGrid ? cornersOf(plan) : startOf(plan)) : plan.tasks;
  // A sample does not have the number of rows that its file states.
  const subject = large && plan.subject.kind === "book" ? { ...plan.subject, statedRows: undefined } : plan.subject;
  return (await runPlan({ ...plan, subject, tasks })).warnings;
}

/** The first and the last row of each product, basis and scenario. */
async function* cornersOf(plan: Plan): AsyncGenerator<Task> {
  const ends = new Map<number, number>();
  for await (const task of plan.tasks()) ends.set((task as GridStretch).case, (task as GridStretch).to);
  for (const [index, end] of ends) {
    yield { case: index, from: 0, to: 1 };
    yield { case: index, from: end - 1, to: end };
  }
}

async function* startOf(plan: Plan): AsyncGenerator<Task> {
  for await (const task of plan.tasks()) {
    yield task;
    return;
  }
}
