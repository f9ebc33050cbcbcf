import type { Fixed } from "../expression/tree.js";

/** A kernel reads one policy from an array of numbers, at these places. The parameters follow, in order. */
export const AGE = 0;
export const SELECTED = 1;
export const YEAR = 2;
export const ELAPSED = 3;
export const PREMIUM = 4;
export const NET_PREMIUM = 5;
export const GROSS_PREMIUM = 6;
/** The m that defines J, in a payment's own copy of the array. */
export const FREQUENCY = 7;
/** The number of the state at the valuation date. */
export const STATE = 8;
/** The economic path that is being valued, from 0. NaN stands for the mean over all of them. */
export const PATH = 9;
export const FIRST_PARAMETER = 10;

export const SLOT_OF: Readonly<Partial<Record<Fixed | string, number>>> = {
  x: AGE,
  elapsed: ELAPSED,
  premium: PREMIUM,
  net_premium: NET_PREMIUM,
  gross_premium: GROSS_PREMIUM,
};

/** Stands for the age at selection among the parameters, under a name that no author can write. */
export const SELECTION = "@selected";

/**
 * A basis reads no J and no premium, so its own copy of the array has room for the attained age last birthday, and
 * for the time in a state at which steps are decided.
 */
export const ATTAINED = { name: "@attained", slot: FREQUENCY } as const;
export const INSIDE_TIME_IN_STATE = { name: "@inside-time-in-state", slot: PREMIUM } as const;
export const TIME_IN_STATE = "time_in_state";

export function parameterSlot(name: string, names: readonly string[]): number {
  if (name === ATTAINED.name) return ATTAINED.slot;
  if (name === INSIDE_TIME_IN_STATE.name) return INSIDE_TIME_IN_STATE.slot;
  return name === SELECTION ? SELECTED : FIRST_PARAMETER + names.indexOf(name);
}
