import { suggest } from "../../diagnostics/suggest.js";
import type { TableBinding } from "../../expression/scope.js";
import { textCode } from "../../expression/text-code.js";
import { listTable } from "../../expression/tree.js";
import type { Draft, Source } from "../../formats/documents/document.js";
import type { Table } from "../../formats/documents/generated/product.js";
import { compact, numbersAt } from "../../formats/documents/values.js";
import type { Files } from "../../formats/files.js";
import type { LookupSpec } from "../../formats/tables/lookup-rows.js";
import type { Parameter } from "../product.js";
import type { ProductDraft } from "./parameters.js";

/** The tables that are sound, by name. */
export async function readTables(
  document: ProductDraft,
  files: Files,
  parameters: readonly Parameter[],
): Promise<Map<string, TableBinding>> {
  const tables = new Map<string, TableBinding>();
  const codes = codesOf(parameters);
  for (const name of document.keysOf(["tables"])) {
    const table = await document.faults.attemptAsync(() =>
      readTable(document, name, document.data.tables?.[name], files, { codes }),
    );
    if (table) tables.set(name, table);
  }
  return tables;
}

/** The values of each text parameter. */
export function codesOf(parameters: readonly Parameter[]): Map<string, readonly (number | string)[]> {
  return new Map(parameters.filter(({ type }) => type === "text").map(({ name, values = [] }) => [name, values]));
}

/** One entry under `tables`, in a product or a basis. */
export async function readTable(
  source: Source,
  name: string,
  written: Draft<Table> | undefined,
  files: Files,
  spelling: Pick<LookupSpec, "codes" | "keepsLabels">,
): Promise<TableBinding | undefined> {
  const path = ["tables", name];
  if (Array.isArray(written)) {
    const values = numbersAt(source, path, written);
    const columns = [{ heading: "position" }];
    return values && { table: { ...listTable(name, values), columns }, columns };
  }
  const { file, keys, value, sheet, bands } = written ?? {};
  if (file === undefined || keys === undefined || value === undefined) return undefined;
  const stray = bands?.findIndex((band) => !keys.includes(band)) ?? -1;
  if (bands && stray >= 0) {
    const message = `\`${bands[stray]}\` is not among the \`keys\` of \`${name}\`.`;
    const place = source.placeOf([...path, "bands", stray]);
    return source.faults.error("unknown-key", message, suggest(bands[stray], keys, "keys"), place);
  }
  const place = source.placeOf([...path, "file"]);
  const { readLookupRows } = await import("../../formats/tables/lookup-rows.js");
  const found = await files.read(file, source.file, place);
  const { content, warnings } = await readLookupRows(found, compact({ keys, value, sheet, bands, ...spelling }), place);
  source.faults.add(warnings);
  const columns = keys.map((heading, at) => {
    const cells = content.keys.map((row) => row[at]);
    const words = cells.filter((key) => typeof key === "string");
    return words.length > 0 ? { heading, texts: [...new Set([...words, ...cells.map(String)])] } : { heading };
  });
  // A column with any text in it is all labels, so that a class `1` beside a class `A` can be looked up.
  const rows = content.keys.map((row) =>
    row.map((key, at) => (columns[at].texts ? textCode(String(key)) : Number(key))),
  );
  const banded = bands?.map((band) => keys.indexOf(band));
  return { table: compact({ name, keys: rows, values: content.values, columns, bands: banded }), columns };
}
