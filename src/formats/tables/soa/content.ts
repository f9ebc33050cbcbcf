import { simplify } from "../labels.js";
import type { SoaFile, SoaPart } from "./file.js";

/** The content types that are mortality, by code and, for the exports, by name. */
const MORTALITY_CODES = [1, 2, 3, 4, 57, 78, 83, 84, 85];
const MORTALITY_NAMES =
  /^(population|annuitant|insured|healthy|disabled lives|generational|group life|life table|cso ?\/ ?cet|mortality$)/;
const LIFE_TABLE_CODE = 57;
const SCALE_CODE = 22;

export const IMPROVEMENT_SCALE = "an improvement scale";

/** Tables that mort.soa.org files as mortality although they are not, by id. */
const MISFILED: readonly (readonly [readonly number[], string])[] = [
  [[2835, 2855, 3139, 3140], "factors to apply to another table"],
  [[950], "remarriage rates"],
  [[451, 452, 453, 454, 455, 456], "deaths and waiver claims together"],
  [[1473, 1489], "monthly rates"],
];

/** Words in a table's name that contradict its content type. */
const CONTRARY_WORDS: readonly (readonly [RegExp, string])[] = [
  [/(?<!\b(with|without|using|after|before|including)\b[^,.]{0,40})\bfactors\b/, "factors to apply to another table"],
  [/remarriage/, "remarriage rates"],
  [/\bmonthly\b[^,.]{0,30}\brates\b/, "monthly rates"],
  [/\b(lapse|withdrawal|turnover|termination|retirement) rates\b/, "lapse or other exit rates"],
  [/\b(incidence|recovery) rates\b/, "claim or recovery rates"],
];

/** The select columns of these go by attained age, although 2360 does not say so. */
const SELECT_BY_ATTAINED_AGE = [2360, 2361, 2362, 2363];
/** The ultimate rates of these are keyed by issue age, and none says so. */
const ULTIMATE_BY_ISSUE_AGE = [3601, 3602, 3603, 3604];

const ERRATA = new Map([
  [2319, "its select rates at age 89, duration 2 and at age 90, duration 1 differ from those of the CMI's workbook"],
  [2328, "its fifth select column is one row out from that of the CMI's workbook"],
  [1580, "it is named as age-shifted (décalé), but its rates are those of the unshifted TH 00-02"],
]);

/** What a file holds, in words, if that is not mortality. */
export function otherContent(file: SoaFile): string | undefined {
  const { contentCode: code, contentType, id } = file;
  const type = simplify(contentType);
  if (code === undefined ? /projection|improvement/.test(type) : code === SCALE_CODE) return IMPROVEMENT_SCALE;
  const isMortality = code === undefined ? type === "" || MORTALITY_NAMES.test(type) : MORTALITY_CODES.includes(code);
  if (!isMortality)
    return `rates of the kind "${contentType.slice(0, 60) || code}"${/voluntary|persistency/.test(type) ? " (lapses)" : ""}`;
  return MISFILED.find(([ids]) => ids.includes(id ?? 0))?.[1] ?? contentNamedBy(file.name);
}

/** What one of several tables holds, if its own description says that it is not mortality. */
export function otherContentOfPart(file: SoaFile, part: SoaPart): string | undefined {
  return file.parts.length > 1 && part.description !== file.description
    ? contentNamedBy(part.description.split(". ")[0])
    : undefined;
}

function contentNamedBy(text: string): string | undefined {
  const words = simplify(text);
  return CONTRARY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
}

export function isFiledAsSurvivors({ contentCode, contentType }: SoaFile): boolean {
  return contentCode === undefined ? /^life table/i.test(contentType) : contentCode === LIFE_TABLE_CODE;
}

export function hasSelectByAttainedAge(file: SoaFile, part: SoaPart): boolean {
  return (
    SELECT_BY_ATTAINED_AGE.includes(file.id ?? 0) ||
    /\[ ?x ?[-–] ?t ?\]/i.test(`${file.description} ${part.description}`)
  );
}

export function hasUltimateByIssueAge(file: SoaFile): boolean {
  return ULTIMATE_BY_ISSUE_AGE.includes(file.id ?? 0);
}

export function erratumOf(file: SoaFile): string | undefined {
  return ERRATA.get(file.id ?? 0);
}

/** The first and last ages that a table's description gives, leaving aside those of selection. */
export function describedAges({ description }: SoaPart): [first: number, last: number] | undefined {
  const match = /Minimum (?:Ultimate )?Age: *(\d+)\W+Maximum (?:Ultimate )?Age: *(\d+)/i.exec(description);
  return match ? [Number(match[1]), Number(match[2])] : undefined;
}
