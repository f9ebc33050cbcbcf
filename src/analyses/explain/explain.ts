import type { Basis } from "../../basis/basis.js";
import { compileWhole } from "../../compiler/compile-product.js";
import { ELAPSED } from "../../compiler/slots.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { refuse } from "../../diagnostics/error.js";
import { shown } from "../../diagnostics/words.js";
import { horizonOfPayments } from "../../distribution/extent.js";
import { type ValuedPolicy, valuedPolicy } from "../../distribution/valued-policy.js";
import { textCode } from "../../expression/text-code.js";
import { Model } from "../../model/model.js";
import { sumOf } from "../../numerics/sum.js";
import { INSTANT, periodsBy } from "../../numerics/time.js";
import { lowerFlow } from "../../product/lower.js";
import { type Flow, type Product, type Section, TIMINGS } from "../../product/product.js";
import type { ExpectedPayment } from "../../runtime/period-totals.js";
import { approximatorFor } from "../../valuation/approximations/approximations.js";
import type { Contract } from "../../valuation/contract.js";
import { conventionsOf } from "../../valuation/conventions.js";
import { checkFrequency, checkValueOptions } from "../../valuation/options.js";
import { price, warningsOf } from "../../valuation/price.js";
import type { Approximation, Conventions, PolicyOptions, Result } from "../../valuation/result.js";
import { accountsAt } from "../projection/account-values.js";
import { unitPayments } from "../projection/cash-flows.js";
import { formulaOf } from "./formula.js";
import { type PaymentMethod, paymentMethodOf, type ValuedSpan } from "./method.js";
import { type RatesInForce, ratesInForce } from "./rates-in-force.js";
import { rowsOf, type WorkingRow } from "./working.js";

interface ExplainOptions extends PolicyOptions {
  readonly approximation?: Approximation;
  /** Rows a year. Default: 1. */
  readonly frequency?: number;
}

/** One payment of the core. A flow has several if it is apportionable or complete, or differs from state to state. */
export interface Working extends PaymentMethod {
  readonly kind: "single" | "instalments" | "continuous" | "apportionment";
  readonly formula: Readonly<Record<string, string>>;
  readonly rows: readonly WorkingRow[];
  /** The sum of the rows' contributions. */
  readonly total: number;
}

interface ExplainedFlow {
  readonly name: string;
  readonly section: Section;
  /** As `value` gives it, not as the rows add up. */
  readonly epv: number;
  readonly workings: readonly Working[];
}

export interface Explanation {
  readonly epv: number;
  readonly premium: Result["premium"];
  readonly flows: readonly ExplainedFlow[];
  readonly rates: RatesInForce;
  /** The product's accounts at the start of each row. */
  readonly accounts: readonly { readonly time: number; readonly values: Readonly<Record<string, number>> }[];
  readonly conventions: Conventions;
  readonly warnings: readonly Diagnostic[];
}

const MOST_ROWS = 200_000;
const KINDS = { exit: "single", instalments: "instalments", rate: "continuous" } as const;

/** The working behind each flow's mean. */
export function explain(written: Product, basis: Basis, { frequency = 1, ...options }: ExplainOptions): Explanation {
  checkValueOptions(options);
  checkFrequency(frequency);
  const [priced] = price([written], basis, options, options.approximation);
  const { product, contract, premium } = priced;
  const epv = contract.mean();

  // The compiler splits each amount into multiplier × unit for speed. The working shows it whole, so it is compiled
  // again.
  const flows = product.flows.map((flow) => withTiming(flow, contract));
  const program = { ...compileWhole({ ...product, flows }), reserves: contract.program.reserves };
  const { assumptions, inputs, warn } = contract.model;
  const model = new Model(program, assumptions, inputs, warn, approximatorFor(options.approximation));
  const valued = valuedPolicy(model, contract.p);
  checkLength(valued, frequency);
  const calendar = { start: 0, frequency };
  const payments = unitPayments(valued, calendar);

  const workings = flows
    .flatMap((flow) => lowerFlow(flow, product))
    .map((lowered, part): Working => {
      const { unit } = program.parts[part];
      const pattern = valued.patterns[unit];
      const rows = rowsOf(pattern, payments[unit], calendar, valued.elapsed);
      const total = sumOf(rows.map(({ contribution }) => contribution));
      const kind = lowered.kind === "exit" && lowered.role === "apportionment" ? lowered.role : KINDS[lowered.kind];
      const method = paymentMethodOf(pattern, valuedSpanOf(valued, payments[unit], pattern.limit));
      return { kind, formula: formulaOf(lowered, product), ...method, rows, total };
    });
  return {
    epv,
    premium,
    flows: flows.map(({ name, section }, flow) => ({
      name,
      section,
      epv: contract.flowMeans[flow],
      workings: workings.filter((_, part) => program.parts[part].flow === flow),
    })),
    rates: ratesInForce(contract.model, contract.p, lastTimeOf(workings)),
    accounts: accountRows(contract, workings, frequency),
    conventions: conventionsOf(valued, options, premium !== undefined),
    warnings: warningsOf([priced], basis, options),
  };
}

function accountRows({ model, p }: Contract, workings: readonly Working[], frequency: number): Explanation["accounts"] {
  if (model.program.accounts.length === 0) return [];
  const end = workings.flatMap(({ rows }) => rows).reduce((last, { from }) => Math.max(last, from), 0);
  const times = [Math.max(p[ELAPSED], 0)];
  for (let row = periodsBy(times[0], frequency) + 1; row <= periodsBy(end, frequency); row++)
    times.push(row / frequency);
  return times.map((time) => ({ time, values: accountsAt(model, p, time) }));
}

/** A maturity's row is for any later death, so it counts from its start. */
function lastTimeOf(workings: readonly Working[]): number {
  return workings
    .flatMap(({ rows }) => rows)
    .reduce((last, { from, to }) => Math.max(last, to < Infinity ? to : from), 0);
}

/** A stream whose timing is a parameter, with the timing that this policy has. */
function withTiming(flow: Flow, { p, inputs }: Contract): Flow {
  if (flow.kind !== "stream" || typeof flow.timing === "string") return flow;
  const code = p[inputs.slotOf(flow.timing.parameter)];
  return { ...flow, timing: TIMINGS.find((timing) => textCode(timing) === code) ?? flow.timing };
}

function checkLength(valued: ValuedPolicy, frequency: number): void {
  const { model } = valued;
  const years =
    model.program.kind === "life" ? horizonOfPayments(valued) : model.forward.amounts(valued.p, 1).totals.periods;
  if (years * frequency <= MOST_ROWS) return;
  const message = `The working would run for ${shown(years)} years, and the limit is ${MOST_ROWS} rows.`;
  refuse("too-long", message, "Use fewer rows a year.", model.program.place);
}

function valuedSpanOf(
  { model, life, elapsed }: ValuedPolicy,
  payments: readonly ExpectedPayment[],
  limit: number,
): ValuedSpan {
  const isOneLife = model.program.kind === "life";
  const end = isOneLife ? life().survival.end : Infinity;
  const start = Math.max(elapsed, 0);
  const last = payments.reduce((latest, { to }) => (to < Infinity ? Math.max(latest, to) : latest), start);
  const horizon = Math.min(end, limit < Infinity ? limit : Math.ceil(last - INSTANT));
  const reason =
    end <= horizon + 1
      ? `with the last life, by time ${shown(end)}`
      : `with the ${isOneLife ? "life" : "policy"}, which is followed to time ${shown(horizon)}; the rest is below rounding`;
  return { start, horizon, reason };
}
