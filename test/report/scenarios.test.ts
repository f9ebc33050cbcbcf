import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { MODELS, valuationText } from "../batch/fixtures.js";
import { curtate, folderWith } from "../cli/curtate.js";

test("stresses are ranked by their change, and a chain is drawn step by step", () => {
  // One year's cover of 1,000 at 40 is worth 80.
  const scenarios = `scenarios:
  small: { mortality: 110% }
  fall: { mortality: 50% }
  large: { mortality: 200% }
  first: { mortality: 150% }
  second: { after: first, parameters: { sum_assured: 500 } }`;
  const folder = folderWith({
    ...MODELS,
    "v.yaml": valuationText(`grid: { age: 40, n: 1, sum_assured: 1000 }\n${scenarios}`),
  });
  expect(curtate("report v.yaml --out v.html", folder).status).toBe(0);
  const { document } = parseHTML(readFileSync(join(folder, "v.html"), "utf8"));
  const figure = (cell) => Number(cell.textContent.replace("−", "-"));
  const [bars, waterfall] = [...document.querySelectorAll("#scenarios table")].map((table) =>
    [...table.querySelectorAll("tbody tr")].map(({ children: [name, , change] }) => [name.textContent, figure(change)]),
  );
  expect(bars.slice(1)).toEqual([
    ["large", 80],
    ["small", 8],
    ["fall", -40],
  ]);
  expect(waterfall.slice(1)).toEqual([
    ["first", 40],
    ["second", -60],
    ["all steps", -20],
  ]);
});

test("the run-off adds up the groups' policies and reserves by year", () => {
  const rest = "policies: { file: book.csv }\ngroup_by: [region]\nprojection: [in_force, reserve.gross]";
  const book = "age,n,sum_assured,count,region\n40,1,1000,2,north\n40,1,1000,3,south\n";
  const folder = folderWith({ ...MODELS, "book.csv": book, "v.yaml": valuationText(rest) });
  expect(curtate("report v.yaml --out v.html", folder).status).toBe(0);
  const { document } = parseHTML(readFileSync(join(folder, "v.html"), "utf8"));
  const figures = [...document.querySelectorAll("#run-off tbody tr")].map((row) => Number(row.children[1].textContent));
  // One policy is worth 80, as doubling its mortality shows above.
  expect(figures).toEqual([5, 400]);
});
