import type { Path } from "../../formats/documents/outline.js";
import { numberAt, numberOrText } from "../../formats/documents/values.js";
import type { Axis, ValuationDraft } from "../valuation.js";

const MOST_VALUES = 1_000_000;

export function readAxes(draft: ValuationDraft): Axis[] {
  const grid = draft.data.grid ?? {};
  const names = draft.keysOf(["grid"]).filter((name) => Object.hasOwn(grid, name));
  return names.map((name) => {
    const path = ["grid", name];
    const axis = grid[name] ?? [];
    const place = draft.placeOfKey(path);
    if (typeof axis === "object" && !Array.isArray(axis)) return { name, place, values: readRange(axis, path, draft) };
    const paths = Array.isArray(axis) ? axis.map((_, at) => [...path, at]) : [path];
    return { name, place, values: [axis].flat().map(numberOrText), written: readTexts(paths, draft) };
  });
}

/** Whether `2.1` and `2.10` are one value depends on the product, so `checkGrid` decides that. */
function readTexts(paths: readonly Path[], { textOf, placeOf, faults }: ValuationDraft): string[] {
  const seen = new Set<string>();
  return paths.map((path) => {
    const text = textOf(path);
    if (seen.has(text)) faults.error("duplicate-value", `\`${text}\` is listed twice.`, "Remove one.", placeOf(path));
    seen.add(text);
    return text;
  });
}

type Bounds = Partial<Record<"from" | "to" | "step", number | string>>;

function readRange(bounds: Bounds, path: Path, draft: ValuationDraft): number[] {
  const bound = (key: keyof Bounds): number | undefined => numberAt(draft, [...path, key], bounds[key]);
  const [from, to, step] = [bound("from"), bound("to"), bounds.step === undefined ? 1 : bound("step")];
  if (from === undefined || to === undefined || step === undefined) return [];
  const place = draft.placeOf([...path, bounds.step === undefined ? "to" : "step"]);
  const steps = Math.floor((to - from) / step + 1e-9);
  if (step === 0 || steps < 0) {
    const hint = to < from ? "Swap `from` and `to`, or give a negative step." : "Give a step above 0.";
    draft.faults.error("bad-range", `Steps of ${step} never lead from ${from} to ${to}.`, hint, place);
    return [];
  }
  if (!(steps < MOST_VALUES)) {
    draft.faults.error("grid-too-large", "An axis may have at most a million values.", "Use a longer step.", place);
    return [];
  }
  // Rounding to the decimals that were written makes 0.1 + 2 * 0.1 the 0.3 that was meant.
  const decimals = Math.min(100, Math.max(decimalsOf(from), decimalsOf(step)));
  const values = Array.from({ length: steps + 1 }, (_, at) => Number((from + at * step).toFixed(decimals)));
  if (Math.abs(values[steps] - to) <= 1e-9 * Math.abs(step)) values[steps] = to;
  else {
    const message = `Steps of ${step} from ${from} stop at ${values[steps]}, short of ${to}.`;
    draft.faults.warn("range-falls-short", message, "Change `to` or `step`, or list the values.", place);
  }
  return values;
}

function decimalsOf(number: number): number {
  const [digits, exponent] = number.toExponential().split("e");
  return Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent));
}
