import { unlessFaulty } from "../../diagnostics/fault.js";
import type { Model } from "../../model/model.js";

/** Each account at its latest step not after `time`. One that has no value then, which no payment needed, is left out. */
export function accountsAt({ program, money }: Model, p: Float64Array, time: number): Record<string, number> {
  const values = program.accounts.flatMap(({ name }, at) => {
    const value = unlessFaulty(() => money.timeSeries?.[program.indices.length + at].at(p, time, Number.NaN));
    return value === undefined ? [] : [[name, value]];
  });
  return Object.fromEntries(values);
}
