import fc from "fast-check";
import { expect, test } from "vitest";
import { CurtateError } from "../../src/diagnostics/error.js";
import { describeFile } from "../../src/formats/tables/describe.js";
import { readImprovement } from "../../src/formats/tables/improvement.js";
import { readLifeTable } from "../../src/formats/tables/life-table.js";
import { readLookupRows } from "../../src/formats/tables/lookup-rows.js";
import { readCurve } from "../../src/formats/tables/spot-curve.js";
import { csvOf, fileOf, SOA_EXPORT, workbook, xtbml } from "./fixtures.js";

const ROWS = [["Title"], ["age", "qx", "lx"], [60, 0.1, 1000], [61, 0.2, 900], [62, 0.4, 720], ["63+", 1, 432]];
const SELECT = { axes: ["Age", "Duration"], cells: { 40: { 1: 0.1, 2: 0.2 }, 41: { 1: 0.15, 2: "" } } };
const SCALE = { axes: ["Age", "Year"], cells: { 40: { 2000: 0.01, 2001: 0.02 }, 41: { 2000: -0.01, 2001: 0 } } };

const isWhole = (age) => Number.isInteger(age) && age >= 0;
const isRateOrEmpty = (q) => Number.isNaN(q) || (q >= 0 && q <= 1);

/** Each reader, with what must hold of anything that it returns. */
const lifeTable = (choice) => async (file) => {
  const { ultimate, select, rates } = (await readLifeTable(file, choice)).content;
  const parts = [ultimate, select, rates].filter(Boolean);
  const hasEnds = !ultimate || (ultimate.values[0] >= 0 && ultimate.values.at(-1) >= 0);
  return hasEnds && parts.every(({ firstAge, values }) => isWhole(firstAge) && values.flat().every(isRateOrEmpty));
};
const improvement = async (file) => {
  const { firstAge, values } = (await readImprovement(file, {})).content;
  return isWhole(firstAge) && values.length > 0 && !values.flat().some((rate) => Math.abs(rate) >= 1);
};
const curve = async (file) => {
  const { terms, rates } = (await readCurve(file, {})).content;
  return terms.every((term, index) => term > (terms[index - 1] ?? -1) && Math.abs(rates[index]) < 1);
};
const lookup = async (file) =>
  (await readLookupRows(file, { keys: ["age"], value: "qx" })).content.values.every(Number.isFinite);
const survey = async (file) => !/NaN|undefined/.test(await describeFile(file, {}));

const SAMPLES = [
  ["CSV", fileOf(csvOf(ROWS)), [lifeTable({}), lookup]],
  [
    "UTF-16",
    fileOf(Buffer.from(`\ufeff${ROWS.map((row) => row.join("\t")).join("\n")}`, "utf16le")),
    [lifeTable({}), lookup],
  ],
  ["survivors", fileOf("Age;Lx\n0 ans;100.000\n1 an;99.511\n2 ans;900,5\n3 ans;0"), [lifeTable({})]],
  [
    "aligned",
    fileOf("Year Age   qx\n2000   0  0.1\n2000  1+  1.0\n2001   0  0.2\n2001  1+  1.0"),
    [lifeTable({}), lifeTable({ period: 2000 })],
  ],
  ["stacked", fileOf("sex,age,qx\nM,0,0.1\nM,1,0.2\nF,0,0.1\nF,1,0.2"), [lifeTable({ part: 2 })]],
  [
    "select",
    fileOf("age,0,1,2+\n0,0.1,,0.3\n1,0.1,0.2,0.3\n2,,0.2,0.3"),
    [lifeTable({ rows: "attained-age" }), lifeTable({ rows: "issue-age" })],
  ],
  ["scale", fileOf("Scale\n,2000,2001+\n<= 20,0.01,-0.02\n21,0.01,0.02"), [improvement]],
  ["curve", fileOf("term,rate\n6M,1%\n1,0.02\n2,0.03\n10,0.04"), [curve]],
  ["XTbML", fileOf(xtbml({}, SELECT, { cells: { 42: 0.3, 43: 1 } })), [lifeTable({}), lifeTable({ part: 1 })]],
  ["XTbML scale", fileOf(xtbml({ type: 22 }, SCALE)), [improvement]],
  ["export", fileOf(csvOf(SOA_EXPORT)), [lifeTable({})]],
  ["xlsx", workbook({ Rates: ROWS }), [lifeTable({})]],
  ["xls", workbook({ Rates: ROWS }, "xls"), [lifeTable({})]],
  ["long xls", workbook({ Rates: Array.from({ length: 100 }, (_, age) => [age, 0.01]) }, "xls"), [lifeTable({})]],
];

const byte = fc.oneof(fc.integer({ min: 0, max: 255 }), fc.constantFrom(...Buffer.from('0159,;.-+e" \n\t<>')));
const edit = fc.record({
  kind: fc.constantFrom("set", "insert", "delete", "repeat", "truncate"),
  at: fc.noBias(fc.nat()),
  byte,
});

function damage(bytes, edits) {
  const damaged = [...bytes];
  for (const { kind, at, byte } of edits) {
    const index = at % (damaged.length + 1);
    if (kind === "set") damaged[index] = byte;
    if (kind === "insert") damaged.splice(index, 0, byte);
    if (kind === "delete") damaged.splice(index, 1 + (byte % 12));
    if (kind === "repeat") damaged.splice(index, 0, ...damaged.slice(index, index + (byte % 30)));
    if (kind === "truncate") damaged.length = index;
  }
  return damaged;
}

test.each(SAMPLES)(
  "%s, mutated or cut short, gives sound rates or a diagnostic",
  async (_, file, readers) => {
    for (const holds of readers) expect(await holds(file)).toBe(true);
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      for (const holds of [...readers, survey]) {
        const outcome = await holds(fileOf(damage(file.bytes, edits))).catch((error) => error);
        if (outcome instanceof CurtateError) expect(outcome.message).not.toMatch(/NaN|undefined(?! entity)/);
        else expect(outcome).toBe(true);
      }
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
  },
  60_000,
);
