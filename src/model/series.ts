import type { Index, Interest } from "../basis/basis.js";
import { type Discounting, discounting } from "../basis/discounting.js";
import type { Economy } from "../basis/paths/economy.js";
import { isOnPaths } from "../basis/paths/paths.js";
import type { Assumptions, Program } from "../compiler/program.js";
import { ELAPSED } from "../compiler/slots.js";
import { refuse } from "../diagnostics/error.js";
import { nearest } from "../diagnostics/suggest.js";
import { seriesKey } from "../expression/tree.js";
import type { Declared } from "../product/product.js";
import { Account } from "../runtime/account.js";
import { IndexLevels } from "../runtime/index-levels.js";
import type { Money, Series } from "../runtime/kernel.js";
import type { Reserve } from "./reserve.js";

/** Gives `interest` the product's indices, accounts and reserves. */
export function withSeries(
  interest: Discounting,
  program: Program,
  assumptions: Assumptions,
  reserves: readonly Reserve[],
  economy?: Economy,
): Money {
  const timeSeries: Series[] = program.indices.map((listed) => levelsOf(indexOf(assumptions, listed), economy));
  const money = Object.assign(interest, { timeSeries });
  timeSeries.push(...program.accounts.map((rule) => new Account(rule, money)));
  for (const [at, { name }] of program.reserves.entries())
    timeSeries.push(...program.states.map((_, state) => reserves[at].inState(seriesKey({ name, state }), state)));
  return money;
}

function levelsOf({ name, growth, shift = 0, past = growth }: Index, economy?: Economy): Series {
  return new IndexLevels({
    name,
    growth: discounting(growth, shift, economy),
    pastRate: past.kind === "flat" ? past.rate : Number.NaN,
    isMonotone: hasLevelForces(growth, shift),
    isFixed: !isOnPaths(growth),
    elapsed: ELAPSED,
  });
}

function hasLevelForces(growth: Interest, shift: number): boolean {
  if (growth.kind === "flat" || (growth.kind === "spot" && growth.interpolation === "step")) return true;
  return shift === 0 && (growth.kind !== "spot" || growth.interpolation === "log-linear");
}

function indexOf({ indices, name: basis }: Assumptions, { name, place }: Declared): Index {
  const found = indices.find((index) => index.name === name);
  if (found) return found;
  const near = nearest(
    name,
    indices.map((index) => index.name),
  );
  const hint = `${near ? `The basis has \`${near}\`. ` : ""}Add \`indices: { ${name}: 2% }\` to the basis, or give it a curve.`;
  return refuse("missing-index", `The basis \`${basis}\` has no index \`${name}\`.`, hint, place);
}
