import type { ProjectedPeriod, Projection } from "../../analyses/projection/result.js";
import { unlessCancelled } from "../../analyses/review/rounding.js";
import type { Model } from "../../model/model.js";
import { DEAD } from "../../product/core.js";
import { type Canvas, MOST_SERIES } from "../charts/canvas.js";
import type { Point } from "../charts/line-marks.js";
import { linesFigure } from "../charts/lines.js";
import { MOST_BOXES, stateDiagram } from "../charts/state-diagram.js";
import { facts, note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { type Column, table } from "../page/table.js";
import { periodsToDraw, X_LABEL } from "./projection.js";

/** The states and the moves that apply on this basis, as a diagram if they are few and otherwise as a list. */
export function statesAndMoves(model: Model): Content {
  const { program, graph } = model;
  const labels = labelsOf(model);
  const labelOf = (state: number): string => labels[state] ?? (program.kind === "lives" ? "both dead" : "dead");
  const exits = program.decrements.map(({ name }) => name).join(" or ");
  const words = note(
    `The policy is issued in the state “${labels[0]}”.`,
    exits !== "" && ` It may also end by ${exits}.`,
  );
  if (labels.length >= MOST_BOXES) {
    const targetsOf = (state: number): string[] =>
      graph.moves.flatMap(({ from, to }) => (from === state ? labelOf(to) : []));
    return [words, facts(labels.map((label, state) => [`From ${label}`, targetsOf(state).join(", ")]))];
  }
  const order = [...(program.kind === "lives" ? [1, 0, 2] : labels.keys()), DEAD];
  const boxes = order.map((state) => ({ label: labelOf(state), series: state === DEAD ? undefined : state }));
  const arrows = graph.moves.map(({ from, to }) => ({ from: order.indexOf(from), to: order.indexOf(to) }));
  return [words, stateDiagram(boxes, arrows)];
}

export function occupancy(canvas: Canvas, model: Model, projection: Projection): Content {
  return [
    note("The chance of being in force in each state, given the state at the valuation date."),
    byState(canvas, model, projection, "probability", (period, name) => period.states?.[name].inForce),
  ];
}

/** `size` is that of the flows, beside which a reserve may be rounding error. */
export function reservesByState(canvas: Canvas, model: Model, projection: Projection, size: number): Content {
  const reserveOf = (period: ProjectedPeriod, name: string): number | undefined => {
    const reserve = period.states?.[name].grossReserve;
    return reserve && unlessCancelled(reserve.mean, size);
  };
  return [
    note(
      "The gross reserve for a policy that is in each state at the start of a year, before the payments due then.",
      model.readsTimeInState &&
        " It is the average over the times that policies have then spent in the state; where none is in it, it is for one that has just entered.",
    ),
    byState(canvas, model, projection, undefined, reserveOf),
  ];
}

function byState(
  canvas: Canvas,
  model: Model,
  projection: Projection,
  kind: "probability" | undefined,
  figureOf: (period: ProjectedPeriod, name: string) => number | undefined,
): Content {
  const { states } = model.program;
  const labels = labelsOf(model);
  const periods = periodsToDraw(projection).shown;
  const lines = states.slice(0, MOST_SERIES).map((name, state) => ({
    label: labels[state],
    points: periods.map((period): Point => [period.time, figureOf(period, name) ?? Number.NaN]),
  }));
  const columns: Column[] = [{ heading: "Time", kind: "years" }, ...labels.map((heading) => ({ heading, kind }))];
  const rows = periods.map((period) => [period.time, ...states.map((name) => figureOf(period, name))]);
  const axis = kind ? { yLabel: "Chance of the state", isPercent: true } : { yLabel: "Reserve" };
  return [
    states.length > MOST_SERIES && note(`The first ${MOST_SERIES} states are drawn. The table has all.`),
    linesFigure(canvas, { xLabel: X_LABEL, ...axis, lines, table: table(columns, rows) }),
  ];
}

function labelsOf({ program: { kind, states } }: Model): string[] {
  return states.map((name, state) => (kind === "states" ? name : state === 0 ? "both alive" : `${name} alone`));
}
