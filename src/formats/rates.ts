import type { Diagnostic } from "../diagnostics/diagnostic.js";

/** Values at consecutive whole ages. NaN marks an empty cell. */
export interface ByAge {
  readonly firstAge: number;
  readonly values: readonly number[];
}

/** `values[age - firstAge][year - firstYear]`, at consecutive ages and calendar years. NaN marks an empty cell. */
export interface ByAgeAndYear {
  readonly firstAge: number;
  readonly firstYear: number;
  readonly values: readonly (readonly number[])[];
}

/** `values[age at selection - firstAge][duration from 0]`, whichever way the file was laid out. NaN marks an empty cell. */
export interface SelectRates {
  readonly firstAge: number;
  readonly period: number;
  readonly values: readonly (readonly number[])[];
}

/** One-year death probabilities, from 0 to 1, as the file gives them: the table is not closed here. */
export type LifeTable =
  | {
      readonly kind: "by-age";
      /** By attained age, with no empty cell at either end. */
      readonly ultimate: ByAge;
      readonly select?: SelectRates;
      /** The rates came from l(x), so the file runs one age further than they do. */
      readonly fromSurvivors?: boolean;
    }
  | { readonly kind: "by-year"; readonly rates: ByAgeAndYear };

/** Yearly reductions in mortality. A scale by age alone has a single year, since edge rates continue. */
export type ImprovementScale = ByAgeAndYear;

/** Effective yearly spot rates at rising terms, in years. */
export interface SpotRates {
  readonly terms: readonly number[];
  readonly rates: readonly number[];
}

/** How a quoted rate is compounded: continuously, or this many times a year. */
export type Compounding = "continuous" | number;

export function effectiveRate(rate: number, compounding: Compounding = 1): number {
  if (compounding === "continuous") return Math.expm1(rate);
  return compounding === 1 ? rate : Math.expm1(compounding * Math.log1p(rate / compounding));
}

/** The yearly reduction in mortality. A continuous trend multiplies q by e^-rate, which is 1 less this. */
export function effectiveImprovement(rate: number, compounding?: Compounding): number {
  return compounding === "continuous" ? -Math.expm1(-rate) : rate;
}

/** What was taken from a file, and how. */
export interface Reading<Content> {
  readonly content: Content;
  /** Short lines for `curtate table`: the format, the title, the sheet and columns used, the layout. */
  readonly notes: readonly string[];
  readonly warnings: readonly Diagnostic[];
}
