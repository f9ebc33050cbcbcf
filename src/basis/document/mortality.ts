import type { Draft } from "../../formats/documents/document.js";
import type { Mortality as Declaration } from "../../formats/documents/generated/basis.js";
import type { Path } from "../../formats/documents/outline.js";
import {
  compact,
  formulaAt,
  NOT_NEGATIVE,
  numberAt,
  numbersAt,
  POSITIVE,
  syntaxAt,
} from "../../formats/documents/values.js";
import { effectiveImprovement, type ImprovementScale } from "../../formats/rates.js";
import type { Mortality, MortalityCases, MortalitySource } from "../basis.js";
import { readCases } from "./cases.js";
import { checkPartKeys, readCombined } from "./combined.js";
import { type Context, readChosen } from "./context.js";
import { readLaw } from "./law.js";
import type { ExpressionContext } from "./names.js";
import { BELOW_ONE, rateAt } from "./rate.js";
import { readYearly } from "./yearly.js";

type Written = Draft<Declaration>;

const FORCE: ExpressionContext = {
  where: "a `force`",
  builtIns: ["age", "duration"],
  hint: "It may read `age` (attained), `duration` (the years since selection) and parameters.",
};

export async function readMortality(
  context: Context,
  path: Path,
  written: Written | undefined,
): Promise<Mortality | MortalityCases | undefined> {
  if (!written) return undefined;
  const { source } = context;
  checkPartKeys(context, path);
  if (source.has([...path, "cases"])) return readMortalityCases(context, path, written);
  const combination = (["blend", "splice"] as const).find((key) => source.has([...path, key]));
  const origin = combination ? undefined : await readOrigin(context, path, written);
  const isTable = origin?.kind === "table" || combination === "blend";
  const adjustments = {
    fractional: written.fractional ?? (isTable ? "udd" : undefined),
    firstAge: isTable ? undefined : written.first_age,
    scale: readYearly(context, [...path, "scale"], written.scale, "scale"),
    extra: readYearly(context, [...path, "extra"], written.extra, "extra"),
    ageShift: numberAt(source, [...path, "age_shift"], written.age_shift) ?? 0,
    select: written.select !== false,
    anniversaries: written.select === "anniversaries" ? (true as const) : undefined,
    close: written.close ?? false,
    improvement: await readImprovement(context, [...path, "improvement"], written.improvement),
  };
  if (origin && !isTable && written.improvement && !source.has([...path, "fractional"])) {
    const message = "`improvement` acts on q at whole ages, so it needs a table, or a law with `fractional`.";
    source.faults.error("missing-key", message, "Add `fractional: udd`.", source.placeOfKey([...path, "improvement"]));
  }
  const finish = (rates: MortalitySource): Mortality =>
    compact({ kind: "single", source: rates, ...adjustments, place: source.placeOf(path) } as const);
  if (!combination) return origin && finish(origin);
  const parts = written[combination];
  return parts && readCombined(context, [...path, combination], parts, readMortality, finish);
}

async function readMortalityCases(context: Context, path: Path, written: Written): Promise<MortalityCases | undefined> {
  const choice = await readCases(context, path, written, readMortality);
  return choice && { ...choice, cases: choice.cases.map(({ content, ...key }) => ({ ...key, mortality: content })) };
}

async function readOrigin(context: Context, path: Path, written: Written): Promise<MortalitySource | undefined> {
  const { source, inputs } = context;
  if (source.has([...path, "law"])) {
    const law = readLaw(source, path, written);
    return law && { kind: "law", law };
  }
  if (written.force !== undefined) {
    const where = [...path, "force"];
    const demand = { scope: inputs.scope(FORCE), rule: NOT_NEGATIVE };
    const force = formulaAt(source, where, syntaxAt(source, where, written.force), demand);
    return force && { kind: "force", force };
  }
  if (written.table !== undefined) return readTableFile(context, path, written);
  const { lifeTableInPlace } = await import("../../formats/tables/life-table.js");
  const kind = written.q ? "q" : "l";
  const [entries, firstAge] = [written[kind], written.first_age];
  const values = entries && numbersAt(source, [...path, kind], entries);
  const per = numberAt(source, [...path, "per"], written.per, POSITIVE);
  if (!values || firstAge === undefined) return undefined;
  const reading = source.faults.attempt(() =>
    lifeTableInPlace(kind, values, firstAge, per, source.placeOf([...path, kind])),
  );
  source.faults.add(reading?.warnings ?? []);
  return reading && { kind: "table", table: reading.content, notes: reading.notes };
}

async function readTableFile(context: Context, path: Path, written: Written): Promise<MortalitySource | undefined> {
  const { readLifeTable } = await import("../../formats/tables/life-table.js");
  const ultimate =
    written.ultimate?.table === undefined
      ? undefined
      : await readChosen(context, [...path, "ultimate", "table"], written.ultimate, readLifeTable);
  if (!ultimate && context.source.has([...path, "ultimate"])) return undefined;
  const reading = await readChosen(context, [...path, "table"], written, (file, choice, place) =>
    readLifeTable(file, { ...choice, ultimate: ultimate && { file: ultimate.file, table: ultimate.content } }, place),
  );
  return reading && { kind: "table", table: reading.content, file: reading.file, notes: reading.notes };
}

async function readImprovement(
  context: Context,
  path: Path,
  written: Written["improvement"],
): Promise<Mortality["improvement"]> {
  const baseYear = written?.base_year;
  if (!written || baseYear === undefined) return undefined;
  const { source } = context;
  let scale: ImprovementScale | undefined;
  if (written.table === undefined) {
    const rate = rateAt(source, [...path, "rate"], written.rate, BELOW_ONE);
    scale =
      rate === undefined
        ? undefined
        : { firstAge: 0, firstYear: baseYear, values: [[effectiveImprovement(rate, written.compounding)]] };
  } else {
    const { readImprovement: readScale } = await import("../../formats/tables/improvement.js");
    scale = (await readChosen(context, [...path, "table"], written, readScale))?.content;
  }
  return scale && { scale, baseYear, ...(written.timing === "exact" && { exact: true }), place: source.placeOf(path) };
}
