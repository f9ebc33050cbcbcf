import type { ProjectedPeriod, Projection } from "../../analyses/projection/result.js";
import { unlessCancelled } from "../../analyses/review/rounding.js";
import { hasPremiums, type Product } from "../../product/product.js";
import { roundStep } from "../charts/axis.js";
import type { Canvas } from "../charts/canvas.js";
import { cashFlowsFigure, TWO_WAYS } from "../charts/cash-flows.js";
import type { Point } from "../charts/line-marks.js";
import { linesFigure } from "../charts/lines.js";
import { absent, note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { amounts, table } from "../page/table.js";

export const X_LABEL = "Years from issue";
/** Reserves are shown while this share of policies is in force. */
const FEW = 1e-4;
const MOST_POINTS = 125;

export function expectedPayments(canvas: Canvas, { flows }: Product, { periods }: Projection): Content {
  const yearly = flows.map(({ name, section }) => ({
    name,
    section,
    amounts: periods.map(({ flows }) => flows[name]),
  }));
  return [
    note(
      "Undiscounted, for each policy in force at the valuation date.",
      hasPremiums({ flows }) && TWO_WAYS,
      " A payment in advance, or a maturity, counts in the year that starts on its date.",
    ),
    cashFlowsFigure(canvas, yearly, periods[0].time, X_LABEL),
  ];
}

export function accounts(canvas: Canvas, product: Product, projection: Projection): Content {
  const names = (product.accounts ?? []).map(({ name }) => name);
  const periods = periodsToDraw(projection).shown;
  const lines = names.map((name) => ({
    label: name,
    points: periods.map(({ time, accounts }): Point => [time, accounts?.[name] ?? Number.NaN]),
  }));
  const rows = periods.map(({ time, accounts }) => [time, ...names.map((name) => accounts?.[name])]);
  return [
    note("For a policy still in force at the start of a year, before the payments due then."),
    linesFigure(canvas, {
      xLabel: X_LABEL,
      yLabel: "Account",
      lines,
      table: table([{ heading: "Time", kind: "years" }, ...amounts(...names)], rows),
    }),
  ];
}

export function periodsToDraw({ periods }: Projection): Record<"lasting" | "shown", ProjectedPeriod[]> {
  const lasting = periods.filter(({ inForce }, at) => at === 0 || inForce >= FEW);
  const step = Math.max(1, roundStep(lasting.length / MOST_POINTS));
  return { lasting, shown: lasting.filter((_, at) => at % step === 0) };
}

/** `size` is that of the flows, beside which a reserve may be rounding error. */
export function reserves(canvas: Canvas, projection: Projection, size: number): Content {
  const { lasting, shown: periods } = periodsToDraw(projection);
  const meanOf = (period: ProjectedPeriod, kind: "grossReserve" | "netReserve"): number | undefined =>
    period[kind] && unlessCancelled(period[kind].mean, size);
  if (periods.every(({ grossReserve }) => !grossReserve)) {
    return absent("There is no reserve, since a payment is dated before the death that decides it.");
  }
  const differ = periods.some(
    ({ grossReserve: gross, netReserve: net }) => gross && net && Math.abs(gross.mean - net.mean) > 1e-9 * size,
  );
  const pointsOf = (kind: "grossReserve" | "netReserve"): Point[] =>
    periods.map((period) => [period.time, meanOf(period, kind) ?? Number.NaN]);
  const lines = [{ label: "gross reserve", points: pointsOf("grossReserve") }];
  if (differ) lines.push({ label: "net reserve", points: pointsOf("netReserve") });
  const owes = periods.some(({ owed }) => Math.abs(owed) > 1e-9 * size);
  const rows = periods.map((period) => [
    period.time,
    period.inForce,
    meanOf(period, "grossReserve"),
    period.grossReserve?.sd,
    differ && meanOf(period, "netReserve"),
    owes && period.owed,
  ]);
  return [
    note(
      "For each policy still in force at the start of a year, before the payments due then.",
      periods[0].states && " It is the average over the states.",
      differ &&
        " The gross reserve values every flow; the net one values the benefits, less the share of each premium that balances them.",
      owes &&
        " What is still owed on policies that have ended, such as the rest of a guarantee, is not in it: see the table.",
      projection.periods[lasting.length]?.grossReserve && " It is shown while at least 0.01% of policies are in force.",
    ),
    linesFigure(canvas, {
      xLabel: X_LABEL,
      yLabel: "Reserve",
      lines,
      table: table(
        [
          { heading: "Time", kind: "years" },
          { heading: "In force", kind: "probability" },
          ...amounts(
            differ ? "Gross reserve" : "Reserve",
            "Standard deviation",
            "Net reserve",
            "Owed on ended policies",
          ),
        ],
        rows,
      ),
    }),
  ];
}
