import type { Place } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../files.js";
import { effectiveImprovement, type ImprovementScale, type Reading } from "../rates.js";
import { type AgeSeries, inUnits, sideBySide, type TableFigures } from "./age-series.js";
import { findFigures, findSource } from "./by-age.js";
import { openFile, readerFor } from "./open.js";
import type { Reader, TableChoice } from "./reader.js";

/** A larger rate is refused. No published scale comes near it, but percentages, factors and death rates exceed it. */
const LARGEST_RATE = 0.5;
const LARGEST_USUAL_RATE = 0.15;

/** Reads yearly reductions in mortality, by age or by age and calendar year. */
export async function readImprovement(
  file: SourceFile,
  choice: TableChoice,
  place?: Place,
): Promise<Reading<ImprovementScale>> {
  const reader = readerFor(file, choice, place);
  const source = await findSource(reader, await openFile(file, reader));
  return reader.finish(toScale(reader, findFigures(reader, source, "improvement")));
}

export function toScale(reader: Reader, found: TableFigures): ImprovementScale {
  if (reader.choice.compounding !== "continuous") reader.forbid("compounding", "is an improvement scale");
  if (found.shape === "select")
    return reader.refuse("not-a-scale", `${reader.name} is a select table, not an improvement scale.`);
  const years = (found.shape === "by-year" ? found.years : [found.series]).map((series) => reductions(reader, series));
  const scale = { ...sideBySide(reader, years), firstYear: found.shape === "by-year" ? found.firstYear : 0 };
  reader.note(
    "Figures",
    `yearly rates of improvement, by age${years.length > 1 ? " and calendar year" : ""}; the edge rates continue`,
  );
  if (reader.choice.compounding) reader.note("Compounding", "continuous, so each rate is read as 1 - e^-rate");
  reader.note("Ages", `${scale.firstAge} to ${scale.firstAge + scale.values.length - 1}`);

  // Real scales have negative years, but none projects that mortality will go on worsening at most ages.
  const last = years[years.length - 1].values;
  if (last.filter((rate) => rate < 0).length > last.filter((rate) => rate > 0).length) {
    const message = `Most rates of ${reader.name} are negative, which makes mortality rise each year. Their sign looks reversed.`;
    reader.warn(
      "reversed-scale",
      message,
      "Here a positive rate is an improvement. If the publisher means the opposite, use a copy with the signs changed.",
    );
  }
  const large = scale.values.flat().find((rate) => Math.abs(rate) > LARGEST_USUAL_RATE);
  if (large !== undefined) {
    reader.warn(
      "implausible-rate",
      `${reader.name} changes mortality by ${large} of itself in one year.`,
      "If its rates are per cent, say `per: 100`.",
    );
  }
  return scale;
}

function reductions(reader: Reader, series: AgeSeries): AgeSeries {
  const values = series.values.map((figure, index) => {
    const rate = inUnits(figure, reader.choice.per);
    if (!(Math.abs(rate) >= LARGEST_RATE)) return effectiveImprovement(rate, reader.choice.compounding);
    const age = series.firstAge + index;
    const hint = "1% a year is 0.01, not the factor 0.99. If the rates are per cent, say `per: 100`.";
    return reader.refuse(
      "bad-rate",
      `${figure} at age ${age} is too large for a yearly rate of improvement.`,
      hint,
      series.locate(age),
    );
  });
  return { ...series, values };
}
