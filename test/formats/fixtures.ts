import * as XLSX from "@e965/xlsx";
import { expect } from "vitest";
import { CurtateError } from "../../src/diagnostics/error.js";

export const fileOf = (content, name = "table.csv") => ({
  name,
  bytes: typeof content === "string" ? new TextEncoder().encode(content) : new Uint8Array(content),
});

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** `sheets` maps each name to its rows, which may have `merges` such as `B2:B3`. */
export function workbook(sheets, bookType = "xlsx", settings = undefined) {
  const book = XLSX.utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    const sheet = { ...XLSX.utils.aoa_to_sheet(rows), "!merges": rows.merges?.map(XLSX.utils.decode_range) };
    XLSX.utils.book_append_sheet(book, sheet, name);
  }
  if (settings) book.Workbook = settings;
  return fileOf(XLSX.write(book, { type: "array", bookType, compression: true }), `table.${bookType}`);
}

/** Each part's `cells` maps a key to a figure, or to another such map for a second axis. */
export function xtbml(
  { id = 99999, type = 4, typeName = "Insured Lives Mortality", name = "Example", keyword = "" },
  ...parts
) {
  const axis = (cells) =>
    `<Axis>\n${Object.entries(cells)
      .map(([key, value]) => `<Y t="${key}">${value}</Y>\n`)
      .join("")}</Axis>`;
  const values = (cells) =>
    typeof Object.values(cells)[0] === "object"
      ? Object.entries(cells)
          .map(([key, row]) => `<Axis t="${key}">${axis(row)}</Axis>`)
          .join("\n")
      : axis(cells);
  const table = ({ cells, axes = ["Age"], description = name, scaling = 0 }) => `<Table><MetaData>
<ScalingFactor>${scaling}</ScalingFactor><TableDescription>${description}</TableDescription>
${axes.map((axisName) => `<AxisDef><AxisName>${axisName}</AxisName><MinScaleValue>50</MinScaleValue></AxisDef>`).join("")}
</MetaData><Values>${values(cells)}</Values></Table>`;
  return `\ufeff<?xml version="1.0" encoding="utf-8"?>
<XTbML><ContentClassification><TableIdentity>${id}</TableIdentity><ContentType tc="${type}">${typeName}</ContentType>
<TableName>${name}</TableName><KeyWord>${keyword}</KeyWord></ContentClassification>${parts.map(table).join("\n")}</XTbML>`;
}

/** The error with which a reading is refused. */
export async function refusal(reading) {
  const error = await reading.then(
    (result) => result,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(CurtateError);
  return error.diagnostics[0];
}

/** A select and ultimate table as mort.soa.org exports it. */
export const SOA_EXPORT = [
  ["Table Name:", "Example – Male, ANB"],
  ["Table Identity:", "99999"],
  ["Content Type:", "CSO / CET"],
  [],
  ["Table # ", "1"],
  ["Scaling Factor:", "0"],
  ["Row, Column (if applicable)->AxisName:", "Age", "Duration"],
  [],
  ["Row\\Column", "1", "2"],
  ["40", "", "0.002"],
  ["41", "0.0015", "0.0025"],
  [],
  ["Table # ", "2"],
  ["Row, Column (if applicable)->AxisName:", "Age", ""],
  [],
  ["Row\\Column", "1", ""],
  ["42", "0.003", ""],
  ["43", "0.004", ""],
];

export const csvOf = (rows) =>
  rows.map((row) => row.map((cell) => (/[,"]/.test(cell) ? `"${cell}"` : cell)).join(",")).join("\r\n");
