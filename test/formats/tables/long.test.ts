import { describe, expect, test } from "vitest";
import { readImprovement } from "../../../src/formats/tables/improvement.js";
import { readLifeTable } from "../../../src/formats/tables/life-table.js";
import { readLookupRows } from "../../../src/formats/tables/lookup-rows.js";
import { csvOf, fileOf, range, refusal, workbook } from "../fixtures.js";

const read = (source, choice = {}) => readLifeTable(typeof source === "string" ? fileOf(source) : source, choice);
const ultimate = async (source, choice) => (await read(source, choice)).content.ultimate;
const lines = (heading, rows) => csvOf([heading.split(","), ...rows]);

const AGES = range(8, 12);
const q = (age, sex) => (age + (/^[M1]/i.test(sex) ? 20 : 10)) / 1000;
const ratesOf = (sex) => ({ firstAge: 8, values: AGES.map((age) => q(age, sex)) });
/** A row for each age and sex, with the sexes interleaved. */
const bySex = (sexes, rowOf) => AGES.flatMap((age) => sexes.flatMap((sex) => rowOf(age, sex)));

describe("statistical offices' downloads", () => {
  const ELEMENTS = {
    "Number of survivors at age x (lx)": (age) => 100000 * 2 ** (8 - age),
    "Death probability between age x and x+1 (qx)": q,
    "Margin of error of the death probability (m.e.(qx))": () => 0.0001,
    "Number of life years lived between age x and x+1 (Lx)": (age) => 99000 - age,
    "Life expectancy (in years) at age x (ex)": (age) => 80.5 - age,
  };
  let vector = 0;
  const CANADA = lines(
    "REF_DATE,GEO,DGUID,Age group,Sex,Element,UOM,UOM_ID,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS",
    bySex(["Males", "Females"], (age, sex) =>
      Object.entries(ELEMENTS).map(([element, value], at) => [
        ...["2020/2022", "Canada", "2021A000011124", `${age} years`, sex, element, "Number", 223, 0],
        ...[`v${vector++}`, `1.${age}.1.${at}`, value(age, sex), "", at === 1 ? 5 : 0],
      ]),
    ),
  );

  test("only the death probabilities are offered, each by name and by its first appearance", async () => {
    expect((await refusal(read(CANADA))).hint).toMatch(
      /lines:\n +where: \{ Sex: Males, Element: qx \} +# or part: 2\n +where: \{ Sex: Females, Element: qx \} +# or part: 7$/,
    );
  });

  test.each([
    { where: { Sex: "Females", Element: "qx" } },
    { where: { sex: "females" } },
    { part: 7 },
    { part: 7, column: "VALUE" },
  ])("%j", async (choice) => {
    expect(await read(CANADA, choice)).toMatchObject({ content: { ultimate: ratesOf("F") }, warnings: [] });
  });

  test("the label of the rows says what their figures are", async () => {
    expect((await ultimate(CANADA, { where: { Sex: "Males", Element: "lx" } })).values).toEqual([0.5, 0.5, 0.5, 0.5]);
    for (const choice of [{ where: { Sex: "Males", Element: "Lx" } }, { part: 3 }, { part: 5, column: "VALUE" }])
      expect((await refusal(read(CANADA, choice))).message).toMatch(/neither q\(x\) nor l\(x\)/);
  });

  test.each([
    [{ Sex: "Male" }, "unknown-label", /Males/],
    [{ Sexe: "Males" }, "unknown-column", /Sex/],
  ])("a slip in %j is named", async (where, code, hint) => {
    expect(await refusal(read(CANADA, { where }))).toMatchObject({ code, hint: expect.stringMatching(hint) });
  });

  // Codes sort as text, so Y10 comes before Y8.
  const CODES = ["TOTAL", "Y10", "Y11", "Y12", "Y8", "Y9", "Y_GE10"];
  const figure = (code, sex, measure, year) =>
    /^Y\d/.test(code) ? q(Number(code.slice(1)), sex) * (measure === "PROBDEATH" && year === 2022 ? 1 : 2) : 1;
  const series = ["DEATHRATE", "PROBDEATH"].flatMap((measure) =>
    ["F", "M"].flatMap((sex) => CODES.flatMap((code) => ["CY", "LU"].map((geo) => ({ measure, sex, code, geo })))),
  );
  const SDMX_CSV = lines(
    "DATAFLOW,LAST UPDATE,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
    series.flatMap(({ measure, sex, code, geo }) =>
      [2021, 2022].map((year) => [
        ...["ESTAT:DEMO(1.0)", "14/03/25 23:00:00", "A", measure, sex, code, geo, year],
        ...[figure(code, sex, measure, year), code === "Y9" ? "p" : ""],
      ]),
    ),
  );
  const SDMX_TSV = [
    "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2020 \t2021 \t2022 ",
    ...series.map(
      ({ measure, sex, code, geo }) =>
        `A,${measure},${sex},${code},${geo}\t: \t${figure(code, sex, measure, 2021)} \t${figure(code, sex, measure, 2022)} ep`,
    ),
  ].join("\r\n");

  test.each([
    ["CSV", SDMX_CSV],
    ["TSV", SDMX_TSV],
  ])("SDMX %s, with coded ages, totals and flags", async (_, text) => {
    const reading = await read(text, { where: { sex: "M", geo: "CY" }, period: 2022 });
    expect(reading).toMatchObject({ content: { ultimate: ratesOf("M") }, warnings: [] });
    expect((await refusal(read(text))).hint).toMatch(/lines:\n +where: \{ indic_de: PROBDEATH, sex: F, geo: CY \}/);
    const central = { where: { indic_de: "DEATHRATE", sex: "M", geo: "CY" }, period: 2022 };
    expect((await refusal(read(text, central))).code).toBe("not-a-life-table");
  });

  test("an open age ends the table where later ages are empty", async () => {
    const text = "sex,age,value\nF,Y_LT1,0.004\nF,Y1,0.002\nF,Y2,:\nF,Y3,:\nF,Y_GE2,1\nF,Y_GE4,:";
    expect(await ultimate(text)).toEqual({ firstAge: 0, values: [0.004, 0.002, 1] });
  });

  test.each([
    ["<1 year", "1-4 years", "5-9 years", "10-14 years"],
    ["AGELT1", "AGE1-4", "AGE5-9", "AGE10-14"],
    ["Y_LT1", "Y1T4", "Y5T9", "Y10T14"],
  ])("abridged ages such as %s and %s are refused", async (...ages) => {
    const rows = ages.flatMap((age) => ["Male", "Female"].map((sex) => ["nqx - probability of dying", sex, age, 0.01]));
    const text = lines("Indicator,Sex,Age Group,Numeric", rows);
    expect((await refusal(read(text, { where: { Sex: "Male" } }))).code).toBe("banded-ages");
  });
});

describe("tables from R and pandas", () => {
  test("a sex may be a number", async () => {
    const text = lines(
      "age,sex,rate",
      bySex([1, 2], (age, sex) => [[age, sex, q(age, sex)]]),
    );
    expect(await ultimate(text, { where: { sex: 2 } })).toEqual(ratesOf("F"));
    expect(await ultimate(text, { part: 1 })).toEqual(ratesOf("M"));
  });

  test("melted functions, with row numbers", async () => {
    const rows = ["mx", "qx"].flatMap((name) => AGES.map((age) => [age, name, name === "qx" ? q(age, "F") : 0.5]));
    const text = lines(
      ",age,variable,value",
      rows.map((row, at) => [at + 1, ...row]),
    );
    expect(await ultimate(text)).toEqual(ratesOf("F"));
    expect((await refusal(read(text, { where: { variable: "mx" } }))).code).toBe("not-a-life-table");
  });

  const PIVOT = [
    ["sex", "age", "qx"],
    ...["M", "F"].flatMap((sex) => AGES.map((age) => [age === 8 ? sex : null, age, q(age, sex)])),
  ];

  test.each([
    ["merged", workbook({ Rates: Object.assign([...PIVOT], { merges: ["A2:A6", "A7:A11"] }) })],
    ["written once", PIVOT.join("\n")],
  ])("a label that is %s holds for the rows below it", async (_, source) => {
    expect(await ultimate(source, { where: { sex: "F" } })).toEqual(ratesOf("F"));
    expect(await ultimate(source, { part: 2 })).toEqual(ratesOf("F"));
  });

  test("a product's table may have its keys merged", async () => {
    const rows = Object.assign(
      [
        ["age", "term", "rate"],
        [40, 10, 1],
        [null, 20, 2],
        [41, 10, "#N/A"],
      ],
      { merges: ["A2:A3"] },
    );
    const { content } = await readLookupRows(workbook({ Rates: rows }), { keys: ["age", "term"], value: "rate" });
    expect(content).toEqual({
      keys: [
        [40, 10],
        [40, 20],
      ],
      values: [1, 2],
    });
  });

  test("`where` picks a row when the ages run across", async () => {
    const ages = range(60, 70);
    const rowOf = (sex) => [2020, sex, ...ages.map((age) => q(age, sex))];
    const text = lines(`year,sex,${ages.map((age) => `X${age}`)}`, [rowOf("M"), rowOf("F")]);
    expect(await ultimate(text, { where: { sex: "F" } })).toEqual({ firstAge: 60, values: rowOf("F").slice(2) });
  });

  test("an improvement scale by sex, age and year", async () => {
    const text = lines(
      "gender,age,year,improvement",
      bySex(["M", "F"], (age, sex) => [2030, 2031].map((year) => [sex, age, year, q(age, sex) * (year - 2029)])),
    );
    const { content } = await readImprovement(fileOf(text), { where: { gender: "F" } });
    expect(content).toEqual({ firstAge: 8, firstYear: 2030, values: ratesOf("F").values.map((s) => [s, 2 * s]) });
  });

  test("whole numbers are codes only where they tell tables apart", async () => {
    const { content } = await readImprovement(fileOf("age,male\n60,2\n61,2\n62,1\n63,1"), { per: 100 });
    expect(content.values.flat()).toEqual([0.02, 0.02, 0.01, 0.01]);
    const text = lines(
      "male,age,qx",
      bySex([0, 1], (age, male) => [[male, age, q(age, male)]]),
    );
    expect(await ultimate(text, { part: 1 })).toEqual(ratesOf("F"));
  });

  test("symbols are measures even where none is qx", async () => {
    const text = lines(
      "age,name,value",
      bySex(["mx", "ex"], (age, name) => [[age, name, 0.01]]),
    );
    expect((await refusal(read(text, { part: 1 }))).code).toBe("not-a-life-table");
  });

  test("table numbers are not calendar years", async () => {
    const text = lines(
      "table_id,age,qx",
      bySex([1076, 2077], (age, id) => [[id, age, q(age, id)]]),
    );
    expect((await refusal(read(text))).hint).toMatch(/table_id: "1076"/);
  });

  test("#N/A is an empty cell", async () => {
    expect(await ultimate("age,qx\n0,#N/A\n1,0.1\n2,0.2\n3,#N/A")).toEqual({ firstAge: 1, values: [0.1, 0.2] });
  });

  test("a repeated age is still a slip, whatever numbers the rows", async () => {
    const text = "ref,age,qx\na,0,0.1\nb,1,0.2\nc,1,0.3\nd,2,0.4\ne,3,0.5";
    expect(await refusal(read(text))).toMatchObject({ code: "repeated-key", line: 4 });
  });
});

describe("notes and part numbers", () => {
  const noted = (heading) =>
    lines(
      `sex,age,rate,${heading}`,
      ["M", "F"].flatMap((sex) => AGES.map((age) => [sex, age, q(age, sex), age === 10 ? `memo ${sex}` : "fitted"])),
    );

  test.each(["provenance", "origin"])(
    "a column headed %s splits nothing, and the old numbers hold",
    async (heading) => {
      expect((await refusal(read(noted(heading)))).hint).toMatch(/sex: M \} +# or part: 1\n.*sex: F \} +# or part: 3$/);
      for (const [at, sex] of ["M", "M", "F", "F"].entries())
        expect(await ultimate(noted(heading), { part: at + 1 })).toEqual(ratesOf(sex));
      expect((await refusal(read(noted(heading), { part: 5 }))).code).toBe("unknown-part");
    },
  );

  test("notes do not split stacked tables that have no labels", async () => {
    const rows = ["M", "F"].flatMap((sex) => AGES.map((age) => [age, q(age, sex), `${sex} ${age < 10 ? "a" : "b"}`]));
    expect(await ultimate(lines("age,qx,comment", rows), { part: 3 })).toEqual(ratesOf("F"));
  });

  test("a part that ran across two tables picks the one that has its rows for the period", async () => {
    const rows = [2020, 2021].flatMap((year) =>
      [1, 2].flatMap((sex) => AGES.map((age) => [year, sex, age, q(age, sex)])),
    );
    // Version 0.1 began part 2 at the second table of 2020, and ran on through the first table of 2021.
    expect(await ultimate(lines("year,sex,age,qx", rows), { part: 2, period: 2021 })).toEqual(ratesOf("M"));
  });

  test("merged labels were not seen by version 0.1, so notes beside them did not take numbers", async () => {
    const rows = ["M", "F"].flatMap((sex) =>
      AGES.map((age) => [age === 8 ? sex : null, age, q(age, sex), age < 10 ? "fitted" : "memo"]),
    );
    const file = workbook({
      Rates: Object.assign([["sex", "age", "qx", "note"], ...rows], { merges: ["A2:A6", "A7:A11"] }),
    });
    expect(await ultimate(file, { part: 2 })).toEqual(ratesOf("F"));
  });
});
