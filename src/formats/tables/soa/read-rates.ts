import { quote } from "../../location.js";
import {
  type AgeSeries,
  lastAgeOf,
  looksLikeSurvivors,
  type Purpose,
  refuseBands,
  refuseEmpty,
  shifted,
  type TableFigures,
} from "../age-series.js";
import { simplify } from "../labels.js";
import type { Reader } from "../reader.js";
import { chooseYears, speaksOfBirth } from "../years.js";
import { layOut, type SoaLayout, seriesOf } from "./axes.js";
import {
  describedAges,
  erratumOf,
  hasSelectByAttainedAge,
  hasUltimateByIssueAge,
  IMPROVEMENT_SCALE,
  isFiledAsSurvivors,
  otherContent,
  otherContentOfPart,
} from "./content.js";
import type { SoaFile } from "./file.js";

/** The single ages that an abridged table gives before its bands begin. */
const MOST_INFANT_AGES = 5;

/** Takes the rates from a mort.soa.org file, going by its cells, its content type and its descriptions. */
export function readSoaRates(reader: Reader, file: SoaFile, purpose: Purpose): TableFigures {
  reader.note("Title", file.name);
  reader.note("Table id", `${file.id || ""}`);
  reader.note("Content type", file.contentType);
  checkContent(reader, file, purpose);
  const layouts = file.parts.map(layOut);
  if (layouts.length === 0) refuseEmpty(reader);
  const erratum = erratumOf(file);
  if (erratum !== undefined)
    reader.warn(
      "known-erratum",
      `Table ${file.id} has a known fault: ${erratum}.`,
      "Check it against the publisher's own copy.",
    );

  const [first, second] = layouts;
  const isSelect = purpose === "mortality" && layouts.length === 2 && isSelectAndUltimate(file, first, second);
  const index = isSelect && reader.choice.part === undefined ? 0 : choosePart(reader, file, layouts, purpose);
  const layout = layouts[index];
  checkUsable(reader, file, layout, layouts);
  if (layout.across !== "years") {
    reader.forbid("period", "has no calendar years");
    reader.forbid("column", "has its tables chosen by `part`");
  }
  if (
    purpose === "mortality" &&
    ((isSelect && index === 0) || (layout.across === "durations" && layout.columns.length > 1))
  ) {
    return readSelect(reader, file, layout, layouts[index + 1], layouts);
  }
  reader.forbid("rows", "is not a select table");
  if (layout.across === "years") return readYears(reader, file, layout, purpose);
  if (layout.columns.length > 1) {
    const message = `The years of ${reader.name} run from ${layout.columns[0]}, so they are not calendar years.`;
    reader.refuse("not-a-scale", message, "Save the scale as a grid with calendar years for headings.");
  }
  const series = isSelect ? ultimateOf(reader, file, first, second) : seriesOf(layout)[0];
  checkAges(reader, layout);
  return { shape: "by-age", survivors: holdsSurvivors(reader, file, series, purpose), series };
}

function checkContent(reader: Reader, file: SoaFile, purpose: Purpose): void {
  const content = otherContent(file);
  const subject = file.name === "" ? reader.name : `${reader.name} (${quote(file.name)})`;
  if (purpose === "improvement" && content !== IMPROVEMENT_SCALE) {
    const hint = "On mort.soa.org a scale has the content type Projection Scale.";
    reader.refuse("not-a-scale", `${subject} holds ${content ?? "mortality rates"}, not an improvement scale.`, hint);
  }
  if (purpose === "mortality" && content !== undefined) {
    const hint =
      content === IMPROVEMENT_SCALE
        ? "Give a life table here, and this file under `improvement: { table: FILE, base_year: YEAR }`."
        : "A mortality table gives one-year death rates, or survivors, by age.";
    reader.refuse("not-a-life-table", `${subject} holds ${content}, not a life table.`, hint);
  }
}

/** Two tables by age alone may as well be employees and annuitants, so there the descriptions decide. */
function isSelectAndUltimate(file: SoaFile, select: SoaLayout, ultimate: SoaLayout): boolean {
  if (select.across === "years" || ultimate.across === "years" || ultimate.columns.length > 1) return false;
  if (select.across === "durations") return true;
  const says = ({ part }: SoaLayout, word: RegExp): boolean =>
    word.test(part.description.replace(/select (and|&) ultimate/gi, ""));
  if (says(select, /\bselect\b/i) && says(ultimate, /\bultimate\b/i)) return true;
  if (!/\bselect\b/i.test(file.keywords) || says(ultimate, /\b(select|aggregate)\b/i)) return false;
  return says(select, /\bselect\b/i) || ultimate.ages[0] === select.ages[0] + 1;
}

function choosePart(reader: Reader, file: SoaFile, layouts: readonly SoaLayout[], purpose: Purpose): number {
  const { part = layouts.length === 1 ? 1 : undefined } = reader.choice;
  if (part !== undefined && layouts[part - 1] !== undefined) {
    if (layouts.length > 1) reader.note("Part", `${part} of ${layouts.length}, ${layouts[part - 1].part.description}`);
    return part - 1;
  }
  const banded = layouts.find((layout) => layout.bandWidth !== undefined);
  const options = layouts.flatMap((layout, index) => {
    const isOther = purpose === "mortality" && otherContentOfPart(file, layout.part) !== undefined;
    if (isOther || layout.unusable !== undefined || layout.bandWidth !== undefined || opensBands(layout, banded))
      return [];
    const about = `ages ${layout.ages[0]} to ${layout.ages.at(-1)}: ${distinguishing(layout, layouts[index === 0 ? layouts.length - 1 : 0])}`;
    return [{ key: "part" as const, value: index + 1, about }];
  });
  // With nothing to offer, the first table's own fault is the thing to report.
  if (options.length === 0) return 0;
  if (part !== undefined) reader.ask(`${reader.name} has no part ${part}.`, options, "unknown-part");
  const bands = banded === undefined ? "" : `, some with ages in ${banded.bandWidth}-year bands, which cannot be used`;
  return reader.ask(`${reader.name} holds ${layouts.length} tables${bands}.`, options);
}

/** A description, less a long opening that it shares with another's, so that what differs is not cut off. */
function distinguishing({ part: { description } }: SoaLayout, other: SoaLayout): string {
  let shared = 0;
  while (shared < description.length && description[shared] === other.part.description[shared]) shared++;
  return shared > 50 && shared < description.length
    ? `…${description.slice(description.lastIndexOf(" ", shared - 20))}`
    : description;
}

/** An abridged table opens with ages 0 and 1, where 1 stands for 1 to 4. */
function opensBands(layout: SoaLayout, banded: SoaLayout | undefined): boolean {
  return banded !== undefined && layout.ages.length <= MOST_INFANT_AGES;
}

function checkUsable(reader: Reader, file: SoaFile, layout: SoaLayout, layouts: readonly SoaLayout[]): void {
  const subject = layouts.length > 1 ? `Part ${layouts.indexOf(layout) + 1} of ${reader.name}` : reader.name;
  const content = otherContent(file) === undefined ? otherContentOfPart(file, layout.part) : undefined;
  const fault = layout.unusable ?? (content === undefined ? undefined : `holds ${content}`);
  if (fault !== undefined)
    reader.refuse("not-a-life-table", `${subject} ${fault}.`, "Only yearly rates by single years of age can be read.");
  const banded = layouts.find((other) => other.bandWidth !== undefined);
  if (layout.bandWidth !== undefined || opensBands(layout, banded))
    refuseBands(reader, layout.bandWidth ?? banded?.bandWidth);
}

/**
 * Descriptions are often wrong at one end. The same error at both suggests keys that count rows, as those of table 2829
 * do.
 */
function checkAges(reader: Reader, { part, ages }: SoaLayout): void {
  const keyed = [ages[0], ages[ages.length - 1]];
  const described = describedAges(part) ?? keyed;
  const shift = keyed[0] - described[0];
  if (shift === 0 || keyed[1] - described[1] !== shift) return;
  const message = `${reader.name} is described as for ages ${described.join(" to ")}, but is keyed and read as ${keyed.join(" to ")}.`;
  reader.warn("doubtful-table", message, `If the description is right, say \`age_shift: ${shift}\`.`);
}

function holdsSurvivors(reader: Reader, file: SoaFile, { values }: AgeSeries, purpose: Purpose): boolean {
  return (
    purpose === "mortality" &&
    (isFiledAsSurvivors(file) || (reader.choice.per === undefined && looksLikeSurvivors(values)))
  );
}

function readSelect(
  reader: Reader,
  file: SoaFile,
  select: SoaLayout,
  next: SoaLayout | undefined,
  layouts: readonly SoaLayout[],
): TableFigures {
  const implied = hasSelectByAttainedAge(file, select.part) ? "attained-age" : "issue-age";
  if (reader.choice.rows === undefined && implied === "attained-age" && select.columns.length > 1) {
    const message = `The select rates of ${reader.name} are keyed by attained age, unlike those of most tables, and are read so.`;
    reader.warn("table-corrected", message, "`rows: attained-age` confirms this, and `rows: issue-age` overrides it.");
  }
  const [rows, durations] = [reader.choice.rows ?? implied, seriesOf(select)];
  if (next === undefined || next.across === "years" || next.columns.length > 1)
    return { shape: "select", survivors: isFiledAsSurvivors(file), rows, durations };
  checkUsable(reader, file, next, layouts);
  const ultimate = ultimateOf(reader, file, select, next);
  checkAges(reader, next);
  const survivors = holdsSurvivors(reader, file, ultimate, "mortality");
  return { shape: "select", survivors, rows, durations, ultimate };
}

function ultimateOf(reader: Reader, file: SoaFile, select: SoaLayout, ultimate: SoaLayout): AgeSeries {
  const [series] = seriesOf(ultimate);
  // The keys are checked as well as the id, in case the site has mended its copy.
  if (!hasUltimateByIssueAge(file) || lastAgeOf(series) !== select.ages.at(-1)) return series;
  const period = select.columns.length;
  const message = `The ultimate rates of table ${file.id} are keyed by issue age, so each is read as the rate ${period} years older.`;
  reader.warn("table-corrected", message);
  return shifted(series, period);
}

function readYears(reader: Reader, file: SoaFile, layout: SoaLayout, purpose: Purpose): TableFigures {
  const { columns: years, part } = layout;
  const series = seriesOf(layout);
  const survivors = purpose === "mortality" && (isFiledAsSurvivors(file) || fallsWithAge(series[series.length - 1]));
  // Survivors by year are only published by generation.
  const ofBirth = survivors || speaksOfBirth(simplify(part.axisNames.join(" ")));
  const { column } = reader.choice;
  if (column === undefined)
    return chooseYears(reader, { years, survivors, ofBirth, seriesOf: (index) => series[index] });
  reader.forbid("period", "has its year chosen by `column`");
  const index = typeof column === "string" ? years.indexOf(Number(column)) : -1;
  if (index < 0) {
    const option = {
      key: "column" as const,
      value: `${years[0]}`,
      about: `or another year up to ${years.at(-1)}, in quotes`,
    };
    reader.ask(`${reader.name} has no column ${quote(column)}.`, [option], "unknown-column");
  }
  reader.note(ofBirth ? "Year of birth" : "Period", `${years[index]}`);
  return { shape: "by-age", survivors, series: series[index] };
}

/** Survivors out of 1 lie between 0 and 1 as death rates do, but no death rates fall all through life. */
function fallsWithAge({ values }: AgeSeries): boolean {
  const alive = values.filter((value) => value > 0);
  return alive.length > 2 && alive[0] > 0.9 && looksLikeSurvivors(alive.map((value) => value / alive[0]));
}
