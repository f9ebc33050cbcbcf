import { refuse } from "../../diagnostics/error.js";
import type { Faults } from "../../formats/documents/faults.js";
import type { Case } from "../cases.js";
import type { PolicySettings } from "../valuation.js";
import type { DateSource, InputSource } from "./book-layout.js";
import type { ColumnFinder } from "./input-sources.js";

/** A life's age at issue, and the column of birth dates that can give it. */
interface Life {
  readonly age: string;
  readonly birth: string;
}

/** The policy's own life comes first. */
export function livesOf(cases: readonly Case[]): Life[] {
  const others = cases.flatMap(({ inputs }) => inputs.flatMap(({ name, parameter }) => (parameter?.isAge ? name : [])));
  return [...new Set(["age", ...others])].map((age) => ({ age, birth: age.replace(/age$/, "birth_date") }));
}

/** The inputs that the columns of birth and issue dates give, by name. None where they give nothing. */
export function dateSources(
  finder: ColumnFinder,
  lives: readonly Life[],
  { date, ageBasis, place }: PolicySettings,
): Map<string, InputSource> {
  const { rules, headings } = finder;
  const sources = new Map<string, InputSource>();
  const hasIssue = finder.offers("issue_date");
  const born = lives.filter(({ birth }) => finder.offers(birth));
  if (date === undefined) {
    if (born.some(({ age }) => !finder.offers(age)) || (hasIssue && !finder.offers("elapsed"))) {
      const hint = "Add one, such as `date: 2025-12-31`. To value every policy at issue, map `age` and `elapsed: 0`.";
      refuse("missing-date", "The policy file has dates, but the valuation has no `date`.", hint, place);
    }
    return sources;
  }
  // Without an issue date, a birth date gives the age at issue only for policies that start now.
  const startsNow = !finder.offers("elapsed") || rules.get("elapsed")?.text === "0";
  const dated = hasIssue || startsNow ? born.filter(({ age }) => !rules.has(age)) : [];
  if (dated.length === 0 && !hasIssue) return sources;

  const columnOf = (name: string): DateSource => ({ column: finder.column(name) as number });
  const issue = hasIssue ? columnOf("issue_date") : { day: date };
  for (const { age, birth } of dated) {
    if (!hasIssue && headings.has(age) && !rules.has(birth)) {
      const message = `With no \`issue_date\`, either \`${age}\` or \`${birth}\` could give the age.`;
      const hint = `Choose under \`columns\`, with \`${age}: ${age}\` or \`${birth}: ${birth}\`.`;
      refuse("ambiguous-age", message, hint, headings.place);
    }
    sources.set(age, { name: age, kind: "age", birth: columnOf(birth), issue, basis: ageBasis });
  }
  if (hasIssue) sources.set("elapsed", { name: "elapsed", kind: "years", from: issue, to: { day: date } });
  if (hasIssue || !headings.has("year")) sources.set("year", { name: "year", kind: "calendar-year", date: issue });
  return sources;
}

export function warnOfUnusedDate(faults: Faults, { place }: PolicySettings): void {
  const hint = "It applies to the columns `birth_date` and `issue_date`; `columns` can map others to them.";
  faults.warn("unused-date", "The valuation's `date` has no effect on this policy file.", hint, place);
}
