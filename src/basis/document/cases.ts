import type { Path } from "../../formats/documents/outline.js";
import { numberOrText } from "../../formats/documents/values.js";
import type { Cases } from "../basis.js";
import type { RatesContext } from "./context.js";

type Case<Content> = Omit<Cases<Content>["cases"][number], "content"> & { readonly content: Content };

/** Reads `by` and `cases`, with `read` for each case. */
export async function readCases<Own extends RatesContext, Written, Content>(
  context: Own,
  path: Path,
  written: { readonly by?: string; readonly cases?: Readonly<Record<string, Written | undefined>> },
  read: (context: Own, path: Path, written: Written | undefined) => Promise<Content | undefined>,
): Promise<(Omit<Cases<Content>, "cases"> & { readonly cases: readonly Case<Content>[] }) | undefined> {
  const { source, inputs } = context;
  const { by } = written;
  const keys = source.keysOf([...path, "cases"]);
  // Digits beside a word are labels, as they are among a product's `values`.
  const numbers = keys.map(numberOrText);
  // So are `2.1` and `2.10`, which would be one number.
  const isText = by !== undefined && inputs.declarations.get(by)?.type === "text";
  const areNumbers =
    !isText && numbers.every((value) => typeof value === "number") && new Set(numbers).size === keys.length;
  const values: (number | string)[] = areNumbers ? numbers : keys;
  const place = source.placeOf([...path, "by"]);
  if (by === "age" || by === "duration") {
    const hint = "Choose by a parameter or a policy column, and let a table or a `force` vary with age.";
    source.faults.error("name-not-allowed", `\`${by}\` cannot be used in \`by\`.`, hint, place);
  } else if (by !== undefined) {
    inputs.choose(by, values, place);
  }
  const cases: Case<Content>[] = [];
  for (const [at, key] of keys.entries()) {
    const content = await read(context, [...path, "cases", key], written.cases?.[key]);
    if (content) cases.push({ value: values[at], written: key, content });
  }
  return by === undefined ? undefined : { kind: "cases", by, cases, place };
}
