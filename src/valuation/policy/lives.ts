import { Life } from "../../basis/life.js";
import { type Decrement, Persistency } from "../../basis/persistency.js";
import type { Assumptions, Program } from "../../compiler/program.js";
import { AGE, ELAPSED, FIRST_PARAMETER, SELECTED, YEAR } from "../../compiler/slots.js";
import { refuse } from "../../diagnostics/error.js";
import { blame, notFinite } from "../../diagnostics/fault.js";
import { nearest } from "../../diagnostics/suggest.js";
import { shown } from "../../diagnostics/words.js";
import { ObjectCache } from "../../numerics/object-cache.js";
import type { Inputs } from "../inputs.js";
import { Columns } from "./columns.js";
import { type BasisInUse, Lifetimes, refuseNoMortality, type SingleMortality, yearlyValue } from "./mortality.js";

const LIVES_KEPT = 1024;

/** A life's probabilities, with what is needed to use the same arrays for another life. */
export interface Insured {
  readonly columns: Columns;
  readonly mortality: SingleMortality;
  readonly lifetimes: Lifetimes;
  /** The policy, as the basis's kernels read it. */
  readonly p: Float64Array;
}

/** Finds each policy's life on a basis. Policies that agree on all that the basis reads share one. */
export class Lives {
  /** The slots on which a life depends. */
  readonly reads: readonly number[];
  /** The basis's side of each of the product's decrements. */
  readonly decrements: Assumptions["decrements"];
  private readonly basis: BasisInUse;
  private readonly program: Program;
  private readonly sources: readonly number[];
  private readonly lifetimes: () => Lifetimes;
  private readonly cache: ObjectCache<Insured>;
  private readonly persistencies: ObjectCache<Persistency>;

  constructor(program: Program, basis: BasisInUse, inputs: Inputs) {
    const { assumptions } = basis;
    this.basis = basis;
    this.program = program;
    this.sources = assumptions.names.map((name) => inputs.slotOf(name));
    this.decrements = program.decrements.map((listed) => decrementOf(assumptions, listed));
    const whose = { age: AGE, selected: SELECTED, slotOf: (name: string) => inputs.slotOf(name), label: String };
    this.lifetimes = () => new Lifetimes(basis, assumptions.mortality ?? refuseNoMortality(assumptions), whose, "life");
    const own = this.lifetimes().reads;
    const untils = program.decrements.flatMap(({ reads }) => reads);
    this.reads = [...new Set([...own, ...this.sources, ...untils])];
    this.cache = new ObjectCache(this.reads, LIVES_KEPT, (p, spare) => this.make(p, spare));
    const rates = this.decrements.flatMap(({ rate }) =>
      rate.reads.map((slot) => this.sources[slot - FIRST_PARAMETER] ?? slot),
    );
    const persistency = (p: Float64Array): Persistency =>
      new Persistency(this.decrements.map((_, at) => this.decrementFor(at, p)));
    this.persistencies = new ObjectCache([...new Set([...rates, ...untils])], LIVES_KEPT, persistency);
  }

  /** The policy's life, which must be able to be in force at the valuation date. It holds until the next call. */
  of(p: Float64Array): Insured {
    const insured = this.cache.get(p);
    const { life } = insured.columns;
    const elapsed = p[ELAPSED];
    life.survival.needFrom(Math.max(elapsed, 0));
    if (elapsed > 0 && !(life.inForce(elapsed) > 1e-200)) {
      const message = `On this basis, no policy issued at age ${shown(p[AGE])} is still in force after ${shown(elapsed)} years.`;
      refuse(
        "not-in-force",
        message,
        "Check `age`, which is the age at issue, and `elapsed`, which is in years.",
        insured.mortality.place,
      );
    }
    return insured;
  }

  /** The time from which one of the product's decrements stops. */
  until(decrement: number, p: Float64Array): number {
    const { name, until, place } = this.program.decrements[decrement];
    try {
      const time = until(p, 0, 0, this.basis.money);
      if (Number.isNaN(time)) throw notFinite();
      return time;
    } catch (error) {
      return blame(error, `The \`until\` of \`${name}\``, place);
    }
  }

  private make(policy: Float64Array, spare: Insured | undefined): Insured {
    const lifetimes = spare?.lifetimes ?? this.lifetimes();
    const survival = lifetimes.of(policy);
    const p = this.forBasis(policy, spare?.p);
    const insured =
      spare?.columns.life.survival === survival
        ? spare
        : { p, lifetimes, mortality: lifetimes.mortality, columns: new Columns(new Life(survival)) };
    insured.columns.restart();
    if (this.decrements.length > 0) insured.columns.life.persistency = this.persistencies.get(policy);
    return insured;
  }

  private forBasis(
    policy: Float64Array,
    p: Float64Array = new Float64Array(FIRST_PARAMETER + this.sources.length),
  ): Float64Array {
    const { sources } = this;
    p[AGE] = policy[AGE];
    p[SELECTED] = policy[SELECTED];
    p[YEAR] = policy[YEAR];
    for (let at = 0; at < sources.length; at++) p[FIRST_PARAMETER + at] = policy[sources[at]];
    return p;
  }

  private decrementFor(at: number, policy: Float64Array): Decrement {
    const { name, rate, frequency } = this.decrements[at];
    const shocks = this.basis.assumptions.shock?.decrements?.filter((shock) => shock.name === name) ?? [];
    const factor = shocks.reduce((all, shock) => all * shock.factor, 1);
    const yearly = yearlyValue(this.basis, rate, this.forBasis(policy), `The rate of \`${name}\``, [0, 1]);
    return { frequency, until: this.until(at, policy), rate: (year) => Math.min(1, factor * yearly(year)) };
  }
}

function decrementOf(
  assumptions: Assumptions,
  { name, place }: Program["decrements"][number],
): Assumptions["decrements"][number] {
  const found = assumptions.decrements.find((decrement) => decrement.name === name);
  if (found) return found;
  const near = nearest(
    name,
    assumptions.decrements.map((decrement) => decrement.name),
  );
  const hint = `${near ? `The basis has \`${near}\`. ` : ""}Add \`decrements: { ${name}: { rate: 5% } }\` to the basis; \`rate: 0\` says none.`;
  return refuse(
    "missing-decrement",
    `The basis \`${assumptions.name}\` has no rate for the decrement \`${name}\`.`,
    hint,
    place,
  );
}
