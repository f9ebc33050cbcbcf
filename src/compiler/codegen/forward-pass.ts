// The forward pass: one loop over a policy's merged breaks, which adds up each unit's expected present value.
//
// Time is cut into cells, in which every force and the curve are smooth, so that the chance of each state and the
// discount factor are short power series. A cell is cut into steps at the dates of payments and of periodic exits.
import { INSTANT, LONGEST } from "../../numerics/time.js";
import { mapPayment } from "../../product/core.js";
import * as runtime from "../../runtime/index.js";
import * as operations from "../../runtime/operations.js";
import { link } from "../link.js";
import { ELAPSED } from "../slots.js";
import { Guarantees } from "./guarantees.js";
import { InForce } from "./in-force.js";
import { InstalmentWriter } from "./instalments.js";
import type { ForwardPass, Layout, PassContext, PassKind } from "./layout.js";
import { hasReached, isBefore, PassWriter } from "./pass-writer.js";
import { writeRate } from "./rates.js";
import { writeSinglePayment } from "./single-payments.js";
import { lines, plus } from "./source.js";

/** The source of a ForwardPass. Besides `uses`, it names the PassContext, `runtime/index.ts` and `operations.ts`. */
export interface PassSource {
  /** Statements to run once. */
  readonly preamble: string;
  readonly pass: string;
  readonly uses: Readonly<Record<string, unknown>>;
}

export function linkForwardPass(layout: Layout, kind: PassKind, context: PassContext): ForwardPass {
  const { preamble, pass, uses } = forwardPassSource(layout, kind);
  return link(pass, { ...operations, ...runtime, ...context, ...uses }, preamble) as ForwardPass;
}

export function forwardPassSource(layout: Layout, kind: PassKind): PassSource {
  return writePass(new PassWriter(layout, kind));
}

export function writePass(writer: PassWriter): PassSource {
  const { source, layout, steps } = writer;
  const inForce = new InForce(writer);
  const guarantees = new Guarantees(writer, inForce);
  const instalments = new InstalmentWriter(writer, inForce, guarantees);
  for (const [unit, compiled] of layout.program.units.entries()) {
    const payment = mapPayment(compiled, ({ written }) => written);
    if (payment.kind === "instalments") instalments.add(unit, payment);
    else if (payment.kind === "rate") writeRate(writer, inForce, guarantees, unit, payment);
    else writeSinglePayment(writer, inForce, unit, payment);
  }
  instalments.finish();
  if (writer.byPeriod) writeCalendar(writer, inForce, guarantees);
  steps?.finish(inForce);
  inForce.finish();

  const units = [...layout.program.units.keys()];
  const instant = lines(steps?.opening, source.text("vesting"), source.text("dates"));
  const stepping = writer.regular.loop(
    lines(
      "const s = next - cellStart;",
      steps?.beforeStep,
      source.text("ahead"),
      source.text("step"),
      source.text("advance"),
      "now = next;",
    ),
  );
  const surviving = plus(...inForce.all.chances);
  const pass = lines(
    "(p, options) => {",
    `const elapsed = p[${ELAPSED}], start = Math.max(elapsed, 0)${layout.stateSlot === undefined ? "" : `, state = p[${layout.stateSlot}]`};`,
    `const factor = ${writer.origin === "0" ? `elapsed === 0 ? 1 : 1 / ${writer.interest}.discount(elapsed, elapsed)` : "1"};`,
    `let now = start, cellStart = start, cellEnd = start, certainUntil = 0, unit = 0, key = "", t = 0, inside = 0;`,
    source.variables,
    `let level = 0${units.map((unit) => `, mean${unit} = 0`).join("")};`,
    "try {",
    source.text("terms"),
    // `needed` is how far the life must be followed. Payments with no end of their own are followed until they converge.
    `let needed = +options.atLeast, finite = 0;`,
    `for (let at = 0; at < ${layout.program.units.length}; at++) { const limit = limits[at]; if (limit > needed) needed = limit; if (limit > finite && limit <= ${LONGEST}) finite = limit; }`,
    "needed = Math.min(needed, Math.max(options.horizon, options.atLeast, finite));",
    "let last = Math.max(needed, certainUntil);",
    `let isBounded = ${layout.lives !== undefined};`,
    source.text("start"),
    `if (needed > ${LONGEST} && !isBounded) { convergence.restart(); level = +convergence.level; finite = Math.max(finite, certainUntil); }`,
    instant,
    `while (${isBefore("now", "last")}) {`,
    `if (${inForce.hasEnded} && ${hasReached("certainUntil")}) break;`,
    `if (level > 0 && now >= finite && (${surviving} * Math.min(1, factor * ${writer.lookUpDiscount("now")}) < level || now >= ${LONGEST})) {`,
    units.map((unit) => `means[${unit}] = mean${unit};`).join(" "),
    `if (convergence.hasSettled(now, ${surviving})) break;`,
    "level = +convergence.level;",
    "}",
    `cellStart = now; cellEnd = ${isBefore("now", "needed")} ? needed : last;`,
    source.text("knot") && `if (${hasReached("knot")}) {\n${source.text("knot")}\n}`,
    source.text("forces"),
    source.text("series"),
    source.text("integrals"),
    "do {",
    source.text("pieces"),
    stepping,
    source.text("moves"),
    source.text("exits"),
    source.text("calendar"),
    instant,
    `} while (${isBefore("now", "cellEnd")});`,
    "}",
    source.text("finish"),
    "} catch (error) {",
    // What was finite for any likely lifetime has overflowed.
    `if (level > 0 && convergence.stage > 0 && isNotFinite(error)) convergence.refuse(payments[unit]);`,
    "blameFlow(error, payments[unit], key, t, inside);",
    "}",
    units.map((unit) => `means[${unit}] = factor * mean${unit};`).join(" "),
    "}",
  );
  return { preamble: source.text("preamble"), pass, uses: source.uses };
}

/** A step lies within one period. A projection notes the chance of each state at each period's start. */
function writeCalendar(writer: PassWriter, inForce: InForce, guarantees: Guarantees): void {
  const { source, columns, projects } = writer;
  const periodEnd = source.clock("periodEnd");
  const enter = lines(
    `${periodEnd} = calendarStart + (period + 1) / perYear;`,
    "if (period >= periods) { cells = totals.reach(period, now); periods = totals.periods; }",
  );
  const note = lines(
    ...inForce.everyState.map((state) => writer.tally(columns.states + state, inForce.chanceOf([state]))),
    ...guarantees.notes,
  );
  source.add(
    "start",
    "const calendarStart = +totals.start, perYear = +totals.frequency;",
    `let cells = totals.cells, periods = 0, period = Math.floor((now - calendarStart + ${INSTANT}) * perYear) | 0;`,
    enter,
    projects && `if (now <= calendarStart + period / perYear + ${INSTANT}) { ${note} }`,
  );
  source.add("calendar", `if (${hasReached(periodEnd)}) { period++;`, enter, note, "}");
}
