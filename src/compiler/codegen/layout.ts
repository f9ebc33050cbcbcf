import type { Discounting } from "../../basis/discounting.js";
import type { Decrement } from "../../basis/persistency.js";
import type { Survival } from "../../basis/survival.js";
import type { Diagnostic, Place } from "../../diagnostics/diagnostic.js";
import type { Expr } from "../../expression/tree.js";
import type { Convergence } from "../../runtime/convergence.js";
import type { Money } from "../../runtime/kernel.js";
import type { Lookup } from "../../runtime/lookup.js";
import type { ExpectedPayment, PeriodTotals } from "../../runtime/period-totals.js";
import type { Program, Unit } from "../program.js";

/** A life's survival, or a move's force, for one policy after another. */
export interface ForceSource {
  /** Whether survival is a straight line between its breaks. */
  readonly linear: boolean;
  of(p: Float64Array): Survival;
}

/** A yearly rate of exit, or a periodic move's chance, for one policy after another. */
export interface RateSource extends Decrement {
  of(p: Float64Array): void;
}

/** A move between states, or to DEAD. It has a force or a periodic chance, or it is the death of one of the `lives`. */
export interface Move {
  readonly from: number;
  readonly to: number;
  readonly force?: ForceSource;
  readonly periodic?: RateSource;
  readonly life?: number;
}

export interface Exit {
  readonly name: string;
  readonly rate: RateSource;
  /** For each state, 1 if the exit acts there and otherwise 0. Absent where it acts in all. */
  readonly acts?: readonly Expr[];
}

/** A product on a basis as states, moves and payments: all that a pass is generated from. */
export interface Layout {
  readonly program: Program;
  /** The `variant` of the basis. */
  readonly variant: string | undefined;
  readonly money: Money;
  readonly states: number;
  /** The slot that holds the number of the state at the valuation date, where there are several. */
  readonly stateSlot?: number;
  /** One or two independent lives, whose survivals multiply to give the chance of each state. */
  readonly lives?: readonly ForceSource[];
  readonly moves: readonly Move[];
  /** In the order in which exits at one instant are taken. */
  readonly exits: readonly Exit[];
  /** Whether a policy can be in the second state at some time after it is in the first. */
  reaches(from: number, to: number): boolean;
  /** The first break after `time` of a unit whose turns must be searched for. */
  breakAfter(unit: number, p: Float64Array, time: number): number;
  refuseChances(state: number, time: number, total: number): never;
  warn(diagnostic: Diagnostic): void;
}

/**
 * What a pass gives besides each unit's mean: nothing, the expected `amounts` by period, a `projection` that also has
 * their present values, the chance of each state and the moves and exits, or all that and a list of the `payments`.
 */
export type Output = "means" | "amounts" | "projection" | "payments";

export interface PassKind {
  readonly output: Output;
  /** The interest at which payments are discounted. Amounts still read the basis's own. */
  readonly interest: Discounting;
  /** Whether instalments may be valued from running sums that policies share. */
  readonly sharesSums?: boolean;
}

/** The columns of a pass's PeriodTotals: each of these is the first of its kind. */
export interface Columns {
  readonly amounts: number;
  readonly worths: number;
  /** The chance of each state at the period's start. */
  readonly states: number;
  readonly moves: number;
  readonly exits: number;
  /** Two for each unit at the period's start: the chance that its guarantee holds, and that and in force. */
  readonly guarantees: number;
  /**
   * In a `projection`: the present value of claims that arise in the period and are paid later, less those paid late in it.
   * For guaranteed instalments, the pass writes here their present value as if certain.
   */
  readonly deferred: number;
  readonly width: number;
}

export function columnsOf({ program, states, moves, exits }: Layout, output: Output): Columns {
  const units = program.units.length;
  const first = { amounts: 0, worths: units, states: 2 * units, moves: 2 * units + states };
  const guarantees = first.moves + moves.length + exits.length;
  const deferred = guarantees + 2 * units;
  const width = output === "amounts" ? units : deferred + units;
  return { ...first, exits: first.moves + moves.length, guarantees, deferred, width };
}

/** For each unit: where it ends (for instalments, their count), and its tail's amount and date. */
export const ENDS = 3;

/** The arrays through which a pass is given what was searched for, and gives its results. */
export interface PassBuffers {
  /** In, for a unit whose end is not `exact`. */
  readonly ends: Float64Array;
  /** Out: each unit's mean, the last time at which it needs the life, and the date of its maturity or NaN. */
  readonly means: Float64Array;
  readonly limits: Float64Array;
  readonly maturities: Float64Array;
}

/** What any pass may name, besides its own `uses` and the run-time functions. */
export interface PassContext extends PassBuffers {
  readonly tables: readonly Lookup[];
  readonly payments: readonly Unit[];
  readonly place: Place;
  readonly totals: PeriodTotals;
  readonly convergence: Convergence;
  warn(diagnostic: Diagnostic): void;
}

/** How far to go, and where to write. */
export interface PassOptions {
  /** How far to follow payments that have no end. With Infinity, they are followed until they converge. */
  readonly horizon: number;
  /** The chances of the states are followed at least this far. */
  readonly atLeast: number;
  readonly payments?: readonly ExpectedPayment[][];
}

export type ForwardPass = (p: Float64Array, options: PassOptions) => void;
