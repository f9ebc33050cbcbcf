// A continuous stream: the integral of its rate × discount × the chance of a state in which it is paid.
import { type Expr, variable } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import type { Rate } from "../../product/core.js";
import { writeSpread } from "./continuous.js";
import { type Guarantees, hasGuarantee } from "./guarantees.js";
import type { InForce } from "./in-force.js";
import { ENDS } from "./layout.js";
import type { Occupancy } from "./occupancy.js";
import { endCellBy, isBefore, type PassWriter } from "./pass-writer.js";
import { difference, integral, type Polynomial, scaled, sum } from "./polynomial.js";

export function writeRate(
  writer: PassWriter,
  inForce: InForce,
  guarantees: Guarantees,
  unit: number,
  payment: Rate<Expr>,
): void {
  const { source, layout } = writer;
  const { gate, amount, certainty } = layout.program.units[unit].ending;
  const { states, vests } = payment;
  const [from, end] = [source.variable("from"), source.variable("end")];
  const certainEnd = hasGuarantee(payment) ? source.variable("certainEnd") : undefined;
  // Once a guarantee has vested, only an exit can stop it.
  const needsNoLife = certainEnd && layout.exits.length === 0 && (!vests || states.length === 0);
  source.add(
    "terms",
    writer.term(unit, "from", from, payment.from, "checkedTime"),
    writer.term(unit, "until", end, payment.until, "checkedEnd"),
    certainEnd && writer.term(unit, "guaranteed", certainEnd, payment.guaranteed, "checkedTime"),
    `key = "";${gate ? ` t = inside = ${from};` : ""}`,
    certainty !== "exact" && `${end} = Math.min(${end}, ends[${ENDS * unit}]);`,
    `if (!(${end} > ${from}${gate ? ` && ${writer.print(gate)}` : ""})) ${end} = 0;`,
    certainEnd &&
      `${certainEnd} = ${certainEnd} > 0 ? Math.min(${from} + ${certainEnd}, ${end}) : 0; certainUntil = Math.max(certainUntil, ${certainEnd});`,
    states.length === 0 && `${end} = ${certainEnd};`,
    `limits[${unit}] = ${needsNoLife ? `${certainEnd} >= ${end} - ${INSTANT} ? Math.min(${from}, ${end}) : ` : ""}${end}; maturities[${unit}] = NaN;`,
  );
  writer.followTo(unit, `limits[${unit}]`);
  const inStates = (of: Occupancy): Polynomial => inForce.decayed(sum(...states.map((state) => of.series[state])));
  const spread = { unit, amount, date: variable("T"), frequency: "1", from, end };
  if (!certainEnd) {
    writeSpread(writer, inForce, { ...spread, density: inStates(inForce.all), weight: inForce.staying });
    return;
  }
  // The chance of payment is one polynomial only if no exit falls within the cell.
  const { chance, vested, cancelling } = guarantees.of(unit, payment, from, `${certainEnd} > 0`);
  writer.regular.isAllowed = false;
  if (writer.kind.output === "projection") source.add("start", `totals.isIrregular ||= ${certainEnd} > start;`);
  inForce.listen((cause) => ("exit" in cause ? `if (now <= ${certainEnd}) cellEnd = now;` : undefined));
  const isCertain = source.variable("isCertain", "false");
  source.add("forces", `${isCertain} = ${isBefore("now", certainEnd)}; if (${isCertain}) { ${endCellBy(certainEnd)} }`);
  source.add("step", writer.steps?.certain(unit, isCertain));
  const plain = inStates(inForce.all);
  const guaranteed =
    !vests || states.length === 0
      ? difference([chance], scaled(integral(cancelling), inForce.staying))
      : scaled(difference(plain, inStates(vested)), inForce.staying);
  const density = sum(guaranteed, plain).map((_, j) => `(${isCertain} ? ${guaranteed[j] ?? 0} : ${plain[j] ?? 0})`);
  writeSpread(writer, inForce, { ...spread, density, weight: `(${isCertain} ? 1 : ${inForce.staying})` });
}
