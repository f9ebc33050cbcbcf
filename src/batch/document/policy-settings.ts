import type { Path } from "../../formats/documents/outline.js";
import { dateFormatNamed, readUnambiguous } from "../policies/date-cells.js";
import type { PolicySettings, ValuationDraft } from "../valuation.js";

export function readPolicySettings(draft: ValuationDraft): PolicySettings {
  const { data, faults, placeOf, placeOfKey } = draft;
  const { file, sheet, columns = {}, codes = {}, decimal, empty_cells } = data.policies ?? {};

  /** The keys about dates may stand at the top or under `policies`. */
  function pathOfDateKey(key: "date" | "age_basis" | "date_format"): Path {
    const inner = ["policies", key];
    if (!draft.has([key])) return inner;
    if (draft.has(inner))
      faults.error("duplicate-name", `\`${key}\` is given twice.`, "Remove one.", placeOfKey(inner));
    else if (draft.has(["grid"])) {
      const hint = "Use the axes `age`, `elapsed` and `year`.";
      faults.error("not-for-grids", `\`${key}\` is for a policy file's dates, not a grid.`, hint, placeOfKey([key]));
    }
    return [key];
  }
  function read<Value>(key: "date" | "date_format", parse: (text: string) => Value, hint: string): Value | undefined {
    const path = pathOfDateKey(key);
    const text = data[key] ?? data.policies?.[key];
    if (text === undefined) return undefined;
    return parse(text) ?? faults.error("bad-value", `\`${text}\` is not a valid \`${key}\`.`, hint, placeOf(path));
  }

  pathOfDateKey("age_basis");
  return {
    file: file === undefined ? undefined : { name: file, place: placeOf(["policies", "file"]) },
    sheet,
    columns: Object.keys(columns).map((name) => {
      const path = ["policies", "columns", name];
      return { name, place: placeOfKey(path), text: draft.textOf(path), locate: (range) => placeOf(path, range) };
    }),
    codes: Object.entries(codes).map(([name, list = {}]) => ({
      name,
      place: placeOfKey(["policies", "codes", name]),
      entries: Object.entries(list).flatMap(([code, value]) => {
        const path = ["policies", "codes", name, code];
        return value === undefined ? [] : { code, value, written: draft.textOf(path), place: placeOf(path) };
      }),
    })),
    decimal,
    emptyIsDefault: empty_cells === "default",
    date: read("date", readUnambiguous, "Write it with its year first, such as 2025-12-31."),
    ageBasis: data.age_basis ?? data.policies?.age_basis ?? "exact",
    dateFormat: read("date_format", dateFormatNamed, "Write day-first, month-first, iso or serial."),
    place: placeOfKey([draft.has(["policies"]) ? "policies" : "valuation"]),
  };
}
