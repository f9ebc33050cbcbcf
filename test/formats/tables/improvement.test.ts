import { expect, test } from "vitest";
import { readImprovement } from "../../../src/formats/tables/improvement.js";
import { fileOf, refusal, workbook, xtbml } from "../fixtures.js";

const read = (text, choice = {}) => readImprovement(fileOf(text), choice);
const scale = (part) => xtbml({ type: 22, typeName: "Projection Scale" }, part);
const BY_YEAR = {
  firstAge: 20,
  firstYear: 2030,
  values: [
    [-0.01, 0.02],
    [-0.03, 0.04],
  ],
};

test.each([
  '"Scale, Males",,\n,2030,2031+\n"<= 20",-0.01,0.02\n21,-0.03,0.04',
  "year,age,rate\n2030,20,-1%\n2030,21,-3%\n2031,20,2%\n2031,21,4%",
  scale({ axes: ["Age", "Year"], cells: { 20: { 2030: -0.01, 2031: 0.02 }, 21: { 2030: -0.03, 2031: 0.04 } } }),
])("by age and year, where negative years are usual: %#", async (text) => {
  expect(await read(text)).toMatchObject({ content: BY_YEAR, warnings: [] });
});

test("a sheet for each sex", async () => {
  const rows = [["Scale"], [null, 2030, "2031+"], ["≤ 20", -0.01, 0.02], [21, -0.03, 0.04]];
  const file = workbook({ Male: rows, Female: rows });
  expect((await refusal(readImprovement(file, {}))).hint).toContain("sheet: Female");
  expect((await readImprovement(file, { sheet: "Female" })).content).toEqual(BY_YEAR);
});

test.each([
  [scale({ cells: { 1: 0.02, 2: 0 } }), {}],
  ["age,men,women\n1,3,2\n2,1,0", { column: "women", per: 100 }],
])("by age alone: %#", async (text, choice) => {
  expect((await read(text, choice)).content).toMatchObject({ firstAge: 1, values: [[0.02], [0]] });
});

test("a scale that is negative for improvement is read as it stands, with a warning", async () => {
  const reading = await read(scale({ cells: { 0: -0.03, 1: -0.02 } }));
  expect(reading).toMatchObject({ content: { values: [[-0.03], [-0.02]] }, warnings: [{ code: "reversed-scale" }] });
});

test.each([
  [xtbml({}, { cells: { 0: 0.01 } }), /mortality rates, not an improvement scale/],
  [scale({ axes: ["Age", "Year"], cells: { 20: { 1: 0.01, 2: 0.02 } } }), /not calendar years/],
  ["age,rate\n0,0.98\n1,0.99", /too large/],
  ["age,qx\n0,0.01\n1,0.02", /mortality/],
  ["age,rate (%)\n0,0.1\n1,0.1", /per cent/],
])("refuses what is no scale: %#", async (text, reason) => {
  expect((await refusal(read(text))).message).toMatch(reason);
});

test("an empty last year is not passed over in silence", async () => {
  expect((await read("age,2030,2031,2032+\n20,0.01,0.02,\n21,0.01,0.02,")).warnings[0].message).toMatch(
    /2032, but no rates/,
  );
});

test.each([
  ["Trend F, where q falls as exp(-F t)", /compounding: continuous/],
  ["National life tables", /head them `improvement`/],
])("the title %j gets a warning", async (title, hint) => {
  expect((await read(`"${title}"\nage,men\n60,0.02\n61,0.02`)).warnings[0].hint).toMatch(hint);
});
