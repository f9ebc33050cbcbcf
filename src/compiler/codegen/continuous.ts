// What is paid over a stretch of time: the integral of amount × discount × density, where the density is that of a move
// or an exit, or for a continuous stream the chance of a state. Over a cell each factor is a polynomial, so each step's
// integral is the difference of two values of one polynomial.
import { reads } from "../../expression/tree.js";
import { ORDER } from "../../numerics/gauss.js";
import { INSTANT } from "../../numerics/time.js";
import { FREQUENCY } from "../slots.js";
import type { InForce } from "./in-force.js";
import { type CellDiscount, endCellBy, hasReached, isBefore, type Paid, type PassWriter } from "./pass-writer.js";
import { fromArray, isNotZero, moveOrigin, ONE, type Polynomial, product, scaled, stored } from "./polynomial.js";
import { lines, times } from "./source.js";
import { type Form, formOf, type Spread } from "./spread-form.js";

export function writeSpread(writer: PassWriter, inForce: InForce, spread: Spread): void {
  if (spread.density.every((coefficient) => coefficient === "0")) return;
  const { source } = writer;
  const { from, end } = spread;
  const isActive = source.variable("isPaid", "false");
  const form = formOf(writer, spread);
  // The series are made only for cells in which something can be paid.
  source.add("forces", `${isActive} = ${isBefore("now", end)}${from === "0" ? "" : ` && ${hasReached(from)}`};`);
  source.add(
    "forces",
    `if (${isActive}) { ${endCellBy(end)} }${from === "0" ? "" : ` else if (${isBefore("now", from)}) { ${endCellBy(from)} }`}`,
  );
  source.add("integrals", `if (${isActive}) {`);
  const density = stored(source, "integrals", "density", spread.density);
  source.add("integrals", `${isActive} = ${isNotZero(spread.withoutExits ?? density)}; }`, `if (${isActive}) {`);
  const step = (form.isSmooth ? smoothPayment : levelPayment)(writer, inForce, { ...spread, density }, form, isActive);
  source.add("integrals", "}");
  source.add("step", `if (${isActive}) {`, step, "}");
}

/** The code that works out an integral over a step, and the source of its value. */
interface Integral {
  readonly name: string;
  readonly code: string;
}

function enterPiece(piece: string, { unit, end, frequency }: Spread): string {
  return `unit = ${unit}; t = now; inside = now + ${2 * INSTANT}; p[${FREQUENCY}] = ${frequency}; ${piece}.enter(p, now, ${end}, ${frequency});`;
}

/** Finds a date that is the same through a piece which ends at `to`, and its discount factor. */
function levelDate(writer: PassWriter, spread: Spread, to: string): { date: string; factor: string; code: string } {
  const { source } = writer;
  const [date, factor] = [source.variable("paymentDate"), source.variable("paymentDiscount")];
  // Deaths after the date are paid whatever exits have come since, so a step ends there.
  const turn = spread.withoutExits && source.clock("backdatedFrom");
  if (turn) source.add("advance", `if (next >= ${turn} - ${INSTANT}) ${turn} = Infinity;`);
  const code = lines(
    writer.evaluate(spread.unit, date, spread.date, spread.frequency),
    spread.checkDate?.(date, to),
    `${factor} = ${writer.discountAt(date)};`,
    turn && `${turn} = ${isBefore("now", date)} && ${isBefore(date, to)} ? ${date} : Infinity;`,
  );
  return { date, factor, code };
}

/** The step's integral of some polynomials' product with the density, weighted by the chance of no exit. */
function weighted(
  inForce: InForce,
  spread: Spread,
  hint: string,
  date: string,
  integrand: (density: Polynomial) => Polynomial,
): Integral {
  const own = inForce.integrator(hint, integrand(spread.density));
  const { withoutExits, weight } = spread;
  if (!withoutExits || date === "") return { name: times(weight, own.name), code: own.code };
  const early = inForce.force === "0" ? { ...own, code: "" } : inForce.integrator(hint, integrand(withoutExits));
  const name = `(${isBefore(date, "next")} ? ${times(inForce.stayingAt(date), early.name)} : ${times(weight, own.name)})`;
  return { name, code: lines(own.code, early.code) };
}

/** The step's integral of the density times a discount factor. A level density is kept out of the series. */
function discountedIntegral(writer: PassWriter, inForce: InForce, spread: Spread, discount: CellDiscount): Integral {
  const { factor, shape, integral } = discount;
  const { density, weight } = spread;
  if (integral === undefined || density.length > 1) {
    const { name, code } = weighted(inForce, spread, "value", "", (own) => product(own, shape));
    return { name: times(factor, name), code };
  }
  const { source } = writer;
  const [before, scale, name] = [source.variable("valueBefore"), source.variable("valueScale"), source.name("value")];
  source.add("integrals", `${before} = 0; ${scale} = ${times(factor, density[0])};`);
  return {
    name: times(scale, weight, name),
    code: `const ${name} = ${integral} - ${before}; ${before} = ${integral};`,
  };
}

/** The discount factor over the cell for payments that are made `delay` years after their exits. */
function delayedDiscount(writer: PassWriter, delay: number): CellDiscount {
  const { source, interest, origin } = writer;
  const buffer = source.use("discounts", new Float64Array(16));
  source.add(
    "integrals",
    `{ const end = +${interest}.series(now + ${delay} - ${origin}, ${buffer}) + ${origin} - ${delay}; ${endCellBy("end")} }`,
  );
  const shape = stored(source, "integrals", "delayed", fromArray(buffer, writer.kind.interest.degree));
  return { factor: "1", shape };
}

function levelPayment(
  writer: PassWriter,
  inForce: InForce,
  spread: Spread,
  { dated, piece, steps = [], delay }: Form,
  isActive: string,
): string {
  const { source } = writer;
  const { unit, frequency, end } = spread;
  const [amount, middle] = [source.variable("sum"), source.variable("pieceMiddle")];
  const [pieceEnd, stop] = [source.variable("pieceEnd", "-Infinity"), source.clock("pieceStop")];
  const level = dated === "level" ? levelDate(writer, spread, pieceEnd) : undefined;
  const readsPeriods = [spread.amount, spread.date].some((tree) => reads(tree, "K", "J"));
  const frequencies = [...(readsPeriods ? [frequency] : []), ...steps];
  const ends = frequencies.map((perYear) => `(Math.floor((now + ${INSTANT}) * ${perYear}) + 1) / ${perYear}`);
  const periodEnd = ends.length > 0 ? `Math.min(${end}, ${ends.join(", ")})` : end;
  // An amount that changes every month leaves no two dates alike.
  if (steps.some((perYear) => perYear > 1) || [spread.amount, spread.date].some((tree) => reads(tree, "J")))
    writer.regular.isAllowed = false;
  source.add(
    "pieces",
    `if (!${isActive}) ${stop} = Infinity;`,
    `else if (${hasReached(pieceEnd)}) {`,
    piece ? `${enterPiece(piece, spread)} ${pieceEnd} = +${piece}.to;` : `${pieceEnd} = ${periodEnd};`,
    `${stop} = ${pieceEnd}; t = inside = ${middle} = (now + Math.min(${pieceEnd}, now + 1)) / 2;`,
    writer.evaluate(unit, amount, spread.amount, frequency),
    level && `if (${amount} !== 0) { ${level.code} }`,
    `} else ${stop} = ${pieceEnd};`,
  );
  const chance =
    level || writer.byPeriod ? weighted(inForce, spread, "mass", level?.date ?? "", (density) => density) : undefined;
  const discounted = level
    ? undefined
    : discountedIntegral(writer, inForce, spread, delay ? delayedDiscount(writer, delay) : writer.discount());
  const paid = {
    worth: level ? `${amount} * ${level.factor} * ${chance?.name}` : `${amount} * ${discounted?.name}`,
    amount: `${amount} * ${chance?.name}`,
    probability: chance?.name ?? "",
    ...timing(level?.date, middle),
  };
  const noted = writer.steps?.spread(unit, () => times(amount, level?.factor ?? "1"), !level);
  return lines(chance?.code, discounted?.code, noted, `if (${amount} !== 0) ${writer.pay(unit, paid)}`);
}

function timing(date: string | undefined, middle: string): Omit<Paid, "worth" | "amount" | "probability"> {
  const span = { from: "now", to: "next" };
  return date
    ? { ...span, time: date, closing: `${date} > ${middle}` }
    : { ...span, time: "(now + next) / 2", closing: "false", isInPeriod: true };
}

function smoothPayment(
  writer: PassWriter,
  inForce: InForce,
  spread: Spread,
  { dated, delay, degree = ORDER - 1, piece = "" }: Form,
  isActive: string,
): string {
  const { source, byPeriod } = writer;
  const { unit, frequency, withoutExits } = spread;
  const [pieceEnd, isRough, isEarly] = [
    source.variable("pieceEnd", "-Infinity"),
    source.variable("isRough", "false"),
    source.variable("isEarly", "false"),
  ];
  const level = dated === "level" ? levelDate(writer, spread, pieceEnd) : undefined;
  const dateAt = (time: string): string => `(t = ${time}, ${writer.print(spread.date)})`;
  const movingDate = lines(
    `const first = ${dateAt("now")}, middle = ${dateAt(`${piece}.inside`)}, last = ${dateAt(pieceEnd)};`,
    spread.checkDate?.("first", "now"),
    spread.checkDate?.("last", pieceEnd),
    withoutExits && `${isEarly} = ${isBefore("middle", `${piece}.inside`)};`,
  );
  source.add(
    "integrals",
    `p[${FREQUENCY}] = ${frequency};`,
    `if (${hasReached(pieceEnd)}) { ${enterPiece(piece, spread)} ${pieceEnd} = +${piece}.to;`,
    dated !== "now" && `if (!${piece}.isZero) { t = inside = +${piece}.inside; ${level?.code ?? movingDate} }`,
    "}",
    `${isActive} = !${piece}.isZero; ${isRough} = ${piece}.isRough || ${isEarly}; ${endCellBy(pieceEnd)}`,
  );
  const keep = (hint: string, a: Polynomial): Polynomial => stored(source, "integrals", hint, a);
  const early = source.name("stayingAtDate");
  if (withoutExits && dated === "moving") {
    source.add(
      "preamble",
      `const ${early} = (p, t, inside, money) => ${inForce.stayingAt(writer.print(spread.date))};`,
    );
  }
  /** The step's integral of one of the piece's functions, or of 1, by its polynomial or else adaptively. */
  const integralOf = (which: number | undefined, isDiscounted: boolean): Integral => {
    const fitted = fromArray(`${piece}.coefficients`, degree, (which ?? 0) * ORDER);
    const own = which === undefined ? ONE : keep("payment", fitted);
    if (which !== undefined)
      source.add("integrals", `{ const since = now - ${piece}.from;`, moveOrigin(own, "since"), "}");
    const discount = isDiscounted ? (delay ? delayedDiscount(writer, delay) : writer.discount()) : undefined;
    const weigh = (density: Polynomial): Polynomial =>
      discount
        ? keep("discounted", product(keep("scaled", scaled(density, discount.factor)), discount.shape))
        : density;
    const weighed = weigh(spread.density);
    const series = weighted(inForce, spread, "value", level?.date ?? "", (density) =>
      product(density === spread.density ? weighed : weigh(density), own),
    );
    if (degree < ORDER - 1) return series;
    const adaptive = (weight: Polynomial, factor = ""): string =>
      `${piece}.integrate(p, ${which ?? -1}, [${weight.join(", ")}], cellStart, now, next${factor})`;
    let rough = times(spread.weight, adaptive(weighed));
    if (withoutExits && level)
      rough = `(${isBefore(level.date, "next")} ? ${times(inForce.stayingAt(level.date), adaptive(withoutExits))} : ${rough})`;
    if (withoutExits && dated === "moving") rough = `(${isEarly} ? ${adaptive(withoutExits, `, ${early}`)} : ${rough})`;
    const name = source.name("integral");
    return { name, code: lines(series.code, `const ${name} = ${isRough} ? ${rough} : ${series.name};`) };
  };
  const worth = integralOf(0, dated === "now");
  const amount = !byPeriod || level ? worth : integralOf(dated === "moving" ? 1 : 0, false);
  const chance = writer.kind.output === "payments" ? integralOf(undefined, false) : undefined;
  const movingTime = dateAt("(now + next) / 2");
  const paid = {
    worth: times(level?.factor ?? "1", worth.name),
    amount: amount.name,
    probability: chance?.name ?? "",
    ...timing(level?.date, `${piece}.inside`),
    ...(dated === "moving" && { isInPeriod: false, time: movingTime, closing: "time > (now + next) / 2" }),
  };
  return lines(
    `unit = ${unit}; t = now; inside = +${piece}.inside; p[${FREQUENCY}] = ${frequency};`,
    worth.code,
    amount !== worth && amount.code,
    chance?.code,
    writer.steps?.spread(unit, (time) => times(`${piece}.at(p, ${time})`, level?.factor ?? "1"), dated === "now"),
    writer.pay(unit, paid),
  );
}
