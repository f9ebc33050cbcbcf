import type { TableBinding } from "../../expression/scope.js";
import { textCode } from "../../expression/text-code.js";
import { listTable } from "../../expression/tree.js";
import { compact, numbersAt } from "../../formats/documents/values.js";
import type { Files } from "../../formats/files.js";
import type { ProductDraft } from "./parameters.js";

/** The tables that are sound, by name. */
export async function readTables(document: ProductDraft, files: Files): Promise<Map<string, TableBinding>> {
  const tables = new Map<string, TableBinding>();
  for (const name of document.keysOf(["tables"])) {
    const table = await document.faults.attemptAsync(() => readTable(document, name, files));
    if (table) tables.set(name, table);
  }
  return tables;
}

async function readTable(document: ProductDraft, name: string, files: Files): Promise<TableBinding | undefined> {
  const path = ["tables", name];
  const written = document.data.tables?.[name];
  if (Array.isArray(written)) {
    const values = numbersAt(document, path, written);
    return values && { table: listTable(name, values), columns: [{ heading: "position" }] };
  }
  const { file, keys, value, sheet } = written ?? {};
  if (file === undefined || keys === undefined || value === undefined) return undefined;
  const place = document.placeOf([...path, "file"]);
  const { readLookupRows } = await import("../../formats/tables/lookup.js");
  const source = await files.read(file, document.file, place);
  const { content, warnings } = await readLookupRows(source, compact({ keys, value, sheet }), place);
  document.faults.add(warnings);
  const columns = keys.map((heading, at) => {
    const cells = content.keys.map((row) => row[at]);
    const words = cells.filter((key) => typeof key === "string");
    return words.length > 0 ? { heading, texts: [...new Set([...words, ...cells.map(String)])] } : { heading };
  });
  // A column with any text in it is all labels, so that a class `1` beside a class `A` can be looked up.
  const rows = content.keys.map((row) =>
    row.map((key, at) => (columns[at].texts ? textCode(String(key)) : Number(key))),
  );
  return { table: { name, keys: rows, values: content.values }, columns };
}
