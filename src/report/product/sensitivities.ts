import type { Sensitivities } from "../../analyses/review/sensitivities.js";
import { formatFixed } from "../../formats/figures.js";
import type { Result } from "../../valuation/result.js";
import type { Canvas } from "../charts/canvas.js";
import { changesFigure } from "../charts/changes.js";
import { absent, facts, note } from "../page/blocks.js";
import type { Content } from "../page/html.js";
import { figure } from "../page/numbers.js";

export function sensitivitiesFigure(canvas: Canvas, risks: Sensitivities, { premium }: Result): Content {
  const { changes, duration, convexity, reason } = risks;
  const label = (name: string): string => name.replace(" -", " −");
  const rows = changes.map(({ name, epv, change, relative }) => ({
    label: label(name),
    figure: epv,
    change,
    relative,
  }));
  return [
    note("Each bar is a whole revaluation", premium && ", with the premium held as it is", "."),
    changesFigure(canvas, { xLabel: "Change in the mean", headings: ["Shock", "Mean"], rows }),
    changes.map(
      ({ name, reason }) => reason !== undefined && absent(`There is no figure for ${label(name)}. ${reason}`),
    ),
    duration === undefined || convexity === undefined
      ? note(`There is no duration. ${reason}`)
      : facts([
          ["Modified duration", [figure(duration, formatFixed(duration, 2)), " years"]],
          ["Convexity", figure(convexity, formatFixed(convexity, 2))],
        ]),
  ];
}
