// A payment on a move or an exit: over time where that has a force, and at an instant where it is periodic.
// With one life, a payment on death at T that is dated τ is made only if no exit came by min(T, τ).
import { type Expr, isNumber } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";
import { DEAD, type ExitPayment } from "../../product/core.js";
import { identityOf } from "../../product/lower.js";
import { isNeverBackdated } from "../analysis/ends.js";
import { writeSpread } from "./continuous.js";
import type { Cause, InForce } from "./in-force.js";
import { ENDS } from "./layout.js";
import { endCellBy, hasReached, isBefore, type PassWriter } from "./pass-writer.js";
import { sum } from "./polynomial.js";
import { lines, times } from "./source.js";

export function writeSinglePayment(
  writer: PassWriter,
  inForce: InForce,
  unit: number,
  payment: ExitPayment<Expr>,
): void {
  const { source, layout } = writer;
  const { program, moves, exits } = layout;
  const { gate, amount, end: latest, tail, certainty } = program.units[unit].ending;
  const { states, time, to } = payment;
  const exit = to.length === 0 ? exits.findIndex(({ name }) => name === payment.on) : -1;
  const causes: Cause[] =
    exit >= 0
      ? [{ exit }]
      : moves.flatMap((move, at) => (states.includes(move.from) && to.includes(move.to) ? { move: at } : []));
  const [end, frequency] = [
    source.variable("end"),
    isNumber(payment.frequency, 1) ? "1" : source.variable("frequency"),
  ];
  source.add(
    "terms",
    frequency !== "1" && writer.term(unit, "frequency", frequency, payment.frequency, "checkedFrequency"),
    `unit = ${unit}; key = ""; t = inside = 0; maturities[${unit}] = NaN;`,
    `const ${end}Pays = ${gate ? writer.print(gate) : "true"};`,
    `if (${end}Pays) ${end} = Math.max(0, checkedEnd(${writer.print(latest)}));`,
    certainty !== "exact" && `${end} = Math.min(${end}, ends[${ENDS * unit}]);`,
    exit >= 0 && `${end} = Math.min(${end}, Math.max(0, checkedEnd(${source.use("rate", exits[exit].rate)}.until)));`,
    `limits[${unit}] = ${end};`,
  );
  if (tail || certainty === "unknown") writeTail(writer, inForce, unit, payment, end);
  writer.followTo(unit, `limits[${unit}]`);
  if (tail) return;

  const isOneLife = program.kind === "life";
  const mayBeEarly = !isNeverBackdated(time, payment.frequency, (a, b) => identityOf(a) === identityOf(b));
  const checkDate = (date: string, exitTime: string): string => {
    if (!mayBeEarly) return "";
    return isOneLife || payment.role === "undated"
      ? `${writer.steps?.checkDate(date, exitTime) ?? ""}if (elapsed > 0 && ${isBefore(date, "elapsed")}) refusePast(payments[${unit}], ${date}, elapsed);`
      : `if (${isBefore(date, exitTime)}) refuseEarly(payments[${unit}], ${date});`;
  };
  const density = sum(...causes.map((cause) => inForce.densityOf(cause, states)));
  const outlastsExits = mayBeEarly && isOneLife && to.includes(DEAD) && exits.length > 0;
  writeSpread(writer, inForce, {
    ...{ unit, amount, date: time, frequency, from: "0", end, checkDate },
    density: density.every((coefficient) => coefficient === "0") ? density : inForce.decayed(density),
    weight: inForce.staying,
    withoutExits: outlastsExits ? density : undefined,
  });

  const isOnTheDot = time.kind === "variable" && time.name === "T";
  inForce.listen((cause, instant, massOf) => {
    if (!causes.some((own) => identityOf(own) === identityOf(cause))) return undefined;
    writer.discount();
    const each = `sum * ${isOnTheDot ? "discountNow" : writer.discountAt("date")}`;
    const paid = {
      worth: `mass * ${each}`,
      amount: "mass * sum",
      probability: "mass",
      time: "date",
      closing: "date > inside",
      from: "inside",
      to: "t",
    };
    return lines(
      `if (${instant} <= ${end} + ${INSTANT}) { const mass = ${massOf(states)};`,
      `if (mass > 0) { let sum = 0, date = t = ${instant}; inside = t - ${2 * INSTANT};`,
      writer.evaluate(unit, "sum", amount, frequency),
      "if (sum !== 0) {",
      !isOnTheDot && lines(writer.evaluate(unit, "date", time, frequency), checkDate("date", "t")),
      writer.pay(unit, paid),
      writer.steps?.payment(unit, "onLeaving", each),
      "} } }",
    );
  });
}

/** The same sum on the same date for every death after `end`. It is paid on all who get that far, unless they exit first. */
function writeTail(writer: PassWriter, inForce: InForce, unit: number, payment: ExitPayment<Expr>, end: string): void {
  const { source, layout } = writer;
  const { amount: tree, tail } = layout.program.units[unit].ending;
  const [amount, date, chance] = ["tailSum", "tailDate", "tailChance"].map((hint) => source.variable(hint));
  const settled = source.clock("tailSettled");
  const hasExits = layout.exits.length > 0;
  source.add(
    "terms",
    tail
      ? lines(
          `if (${end}Pays && ${end} < Infinity) { t = inside = ${end} + 0.5;`,
          writer.evaluate(unit, amount, tree),
          `if (${amount} !== 0) { ${writer.evaluate(unit, date, payment.time)} } }`,
          `if (${amount} === 0) limits[${unit}] = 0;`,
        )
      : `${amount} = ends[${ENDS * unit + 1}]; ${date} = ends[${ENDS * unit + 2}];`,
    `if (${amount} !== 0) {`,
    `limits[${unit}] = ${hasExits ? `Math.max(${end}, ${date})` : end}; maturities[${unit}] = ${date};`,
    // One that was certain, and dated, before the valuation date has been paid.
    `if (!(elapsed > 0 && ${isBefore(date, "elapsed")} && ${end} <= elapsed + ${INSTANT})) ${settled} = limits[${unit}];`,
    "}",
  );
  writer.steps?.tail(unit, `${settled} < Infinity`, end, date, amount);
  const [alive] = inForce.all.chances;
  const staying = hasExits ? `(${isBefore(date, "now")} ? ${inForce.stayingAt(date)} : ${inForce.stayingNow})` : "1";
  source.add("dates", `if (${hasReached(settled)}) { ${chance} += ${times(alive, staying)}; ${settled} = Infinity; }`);
  if (hasExits) {
    const isCounting = source.variable("isBeforeTail", "false");
    source.add(
      "forces",
      `${isCounting} = ${settled} < Infinity && ${hasReached(end)}; if (${isBefore("now", end)}) { ${endCellBy(end)} }`,
    );
    const density = inForce.decayed(inForce.densityOf({ move: 0 }, [0]));
    source.add("integrals", `if (${isCounting}) {`);
    const deaths = inForce.integrator("deaths", density);
    source.add("integrals", "}");
    source.add(
      "step",
      `if (${isCounting} && ${settled} < Infinity) { ${deaths.code} ${chance} += ${inForce.staying} * ${deaths.name}; }`,
    );
  }
  const paid = { time: date, closing: "false", probability: chance, from: `Math.max(${end}, start)`, to: "Infinity" };
  source.add(
    "finish",
    `if (${chance} > 0) {`,
    `if (elapsed > 0 && ${isBefore(date, "elapsed")}) refusePast(payments[${unit}], ${date}, elapsed);`,
    writer.kind.output === "projection" &&
      `totals.isIrregular ||= ${tail ? `Math.abs(${date} - ${paid.from}) > ${INSTANT}` : "true"};`,
    writer.pay(unit, {
      ...paid,
      amount: `${chance} * ${amount}`,
      worth: `${chance} * ${amount} * ${writer.lookUpDiscount(date)}`,
    }),
    "}",
  );
}
