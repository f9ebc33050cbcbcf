import { describe, expect, test } from "vitest";
import { lifeTableInPlace, readLifeTable } from "../../../src/formats/tables/life-table.js";
import { fileOf, range, refusal, workbook } from "../fixtures.js";

const read = (source, choice = {}) => readLifeTable(typeof source === "string" ? fileOf(source) : source, choice);
const ultimate = async (source, choice) => (await read(source, choice)).content.ultimate;
const warnings = async (source, choice) =>
  (await read(source, choice)).warnings.map((warning) => warning.message).join("\n");
const RATES = { firstAge: 0, values: [0.006, 0.002, 0.003] };

describe("one table, as publishers and users lay it out", () => {
  test.each([
    ["plain", "age,qx\n0,0.006\n1,0.002\n2,0.003\n"],
    ["no headings", "0,0.006\n1,0.002\n2,0.003"],
    ["CR line ends and padding", "age , qx\r 0 , 0.006\r 1 , 0.002\r 2 , 0.003\r"],
    ["semicolons and decimal commas", "Âge;qx\r\n0;0,006\r\n1;0,002\r\n2;0,003"],
    ["quoted decimal commas", 'age,qx\n0,"0,006"\n1,"0,002"\n2,"0,003"'],
    ["a declared separator", "sep=;\nage;qx\n0;0.006\n1;0.002\n2;0.003"],
    ["per cent signs", "age\tq (%)\n0\t0.6%\n1\t0.2%\n2\t0.3%"],
    ["oldest first", "age,qx\n2,0.003\n1,0.002\n0,0.006"],
    ["no order", "age,qx\n1,0.002\n0,0.006\n2,0.003"],
    ["rates before ages", "qx,age\n0.006,0\n0.002,1\n0.003,2"],
    ["row numbers", "Rates by age\n,age,rate\n1,0,0.006\n2,1,0.002\n3,2,0.003"],
    ["row numbers headed X", "X,age,rate\n1,0,0.006\n2,1,0.002\n3,2,0.003"],
    ["both ends of each year", "age from,age to,qx\n0,1,0.006\n1,2,0.002\n2,3,0.003"],
    [
      "blank rows, repeated headings and a total",
      "\nage,qx\n0,0.006\n\nage,qx\n1,0.002\n2,0.003\nTotal,0.011\n1,Provisional",
    ],
    ["ages across", "Age,0,1,2\nqx,0.006,0.002,0.003"],
    [
      "mx before qx",
      "Land, Females\tLast modified: 2020\n\n  Age      mx      qx  lx  Lx\n    0  0.0061  0.0060 900 890\n    1  0.0021  0.0020 880 870\n   2+  0.0031  0.0030 860 850",
    ],
    [
      "intervals and long headings",
      'Table 1,,\n,Probability of dying between ages x and x + 1,Number surviving to age x\nAge (years),qx, lx\n0–1,0.006,"100,000"\n1-2,0.002,"99,400"\n2 and over,0.003,"99,201"\n"SOURCE: A, B.",,',
    ],
    [
      "units and flags",
      'Tabelle: 1\nSterbetafel, Jahre,;;\n;Sterbewahrscheinlichkeit [q(x)];;Überlebenswahrscheinlichkeit [p(x)];\n2022/24;;;;\n0 Jahre;0,006;e;0,994;e\n1 Jahr;0,002;e;0,998;e\n2 Jahre;0,003;e;0,997;e\n____\n"q(x) = a\np(x) = b"',
    ],
  ])("%s", async (_, text) => {
    expect(await ultimate(text)).toEqual(RATES);
  });

  test.each(["xlsx", "xls"])("%s, past a sheet of notes", async (type) => {
    const rates = [[], [null, "age", "qx"], [null, 0, 0.006], [null, "1", "0.002"], [null, 2, 0.003]];
    expect(
      await ultimate(
        workbook(
          {
            Notes: [
              [1, "First"],
              [2, "Second"],
            ],
            Rates: rates,
          },
          type,
        ),
      ),
    ).toEqual(RATES);
  });
});

describe("survivors", () => {
  test.each([
    "Age;Lx\n0;100000\n1;80000\n2;20000\n3;500",
    "Alter;lx\n0;100.000\n1;80.000\n2;20.000\n3;500",
    'age,lx,Lx\n0,"100,000",9\n1,"80,000",9\n2,"20,000",9\n3,500,9',
    "0,1\n1,0.8\n2,0.2\n3,0.005",
  ])("%j", async (text) => {
    const { content } = await read(text);
    expect(content.fromSurvivors).toBe(true);
    expect(content.ultimate.values).toEqual([0.2, 0.75, 0.975].map((q) => expect.closeTo(q, 14)));
  });

  test("zeros above mean no data, and zeros below that all have died", async () => {
    expect(await ultimate("age,lx\n0,0\n1,100\n2,50\n3,0\n4,0")).toEqual({ firstAge: 1, values: [0.5, 1] });
  });

  test("they cannot rise", async () => {
    expect(await refusal(read("age,lx\n0,100\n1,90\n2,95"))).toMatchObject({ code: "survivors-rise", line: 4 });
  });

  test("in place, they follow the same rules", () => {
    expect(lifeTableInPlace("l", [100, 75, 0], 60, undefined, {}).content.ultimate).toEqual({
      firstAge: 60,
      values: [0.25, 1],
    });
    expect(lifeTableInPlace("q", [1.5785], 60, 1000, {}).content.ultimate.values).toEqual([0.0015785]);
    expect(() => lifeTableInPlace("q", [0.1, 1.2], 60, undefined, {})).toThrow(/1\.2 at age 61/);
  });
});

describe("choices", () => {
  const SEXES = "Alter;qx;qy\n0;0,007;0,006\n1;0,003;0,002\n2;0,004;0,003";
  const BESIDE =
    "Males,,,,Females,,\nage,mx,qx,,age,mx,qx\n0,0.1,0.007,,1,0.1,0.002\n1,0.1,0.003,,2,0.1,0.003\n,,,,3,0.1,0.004";

  test("two sexes are listed, each with the line that picks it", async () => {
    expect((await refusal(read(SEXES))).hint).toMatch(/column: qx\n +column: qy/);
    for (const column of ["qy", "QY", 3]) expect(await ultimate(SEXES, { column })).toEqual(RATES);
    expect((await refusal(read(SEXES, { column: 1 }))).code).toBe("unknown-column");
  });

  test("a slip in one sex's column does not hand the choice to the other", async () => {
    expect((await refusal(read("age,men,women\n0,0.1,0.1\n1,20,0.2"))).code).toBe("choice-needed");
  });

  test("tables side by side go by position or by the heading over them, and keep their own ages", async () => {
    expect((await refusal(read(BESIDE, { column: "qx" }))).hint).toMatch(
      /column: 3 +# Males, qx\n +column: 7 +# Females, qx/,
    );
    for (const column of [7, "Females"])
      expect(await ultimate(BESIDE, { column })).toEqual({ firstAge: 1, values: [0.002, 0.003, 0.004] });
    expect((await refusal(read(BESIDE, { column: 6 }))).message).toMatch(/neither q\(x\) nor l\(x\)/);
  });

  test("a heading centred over its columns is not given to the next group's", async () => {
    const centred = ",,Male,,,Female,\nage,qx,lx,dx,qx,lx,dx\n0,0.2,100,20,0.1,100,10\n1,0.3,80,24,0.2,90,18";
    expect((await refusal(read(centred))).hint).not.toMatch(/Male/);
    expect((await ultimate(centred, { column: "Male" })).values).toEqual([0.2]);
  });

  test("sheets", async () => {
    const file = workbook({
      Male: [
        ["age", "qx"],
        [0, 0.5],
      ],
      "2018-2020": [
        ["age", "qx"],
        [0, 0.25],
      ],
    });
    expect((await refusal(read(file))).hint).toMatch(/sheet: Male\n +sheet: "2018-2020"/);
    expect((await ultimate(file, { sheet: "2018-2020" })).values).toEqual([0.25]);
  });

  test.each([
    "sex,age,qx\nM,0,0.007\nF,0,0.006\nM,1,0.003\nF,1,0.002\nM,2,0.004\nF,2,0.003",
    "Men\nage,qx,mx\n0,0.007,0.1\n1,0.003,0.1\n\nWomen\nage,mx,qx\n0,0.1,0.006\n1,0.1,0.002\n2,0.1,0.003",
  ])("stacked tables are parts: %j", async (text) => {
    expect((await refusal(read(text))).hint).toMatch(
      /sex: M.*part: 1\n.*sex: F.*part: 2|part: 1 +# Men.*\n +part: 2 +# Women/,
    );
    expect(await ultimate(text, { part: 2 })).toEqual(RATES);
  });

  test.each([{ sheet: "A" }, { period: 2020 }, { rows: "issue-age" }, { part: 2 }])(
    "%j must pick something",
    async (choice) => {
      expect((await refusal(read("age,qx\n0,0.1\n1,0.2", choice))).message).toContain(Object.keys(choice)[0]);
    },
  );
});

describe("years", () => {
  const STACKED = "Year,x,q(x),A(x)\n2000,0,0.2,0.5\n2000,1,0.4,0.5\n2001,0,0.1,0.5\n2001,1,0.3,0.5";

  test.each([STACKED, "age,2001,2000\n0,0.1,0.2\n1,0.3,0.4"])(
    "all, or the one that `period` picks: %j",
    async (text) => {
      const rates = {
        firstAge: 0,
        firstYear: 2000,
        values: [
          [0.2, 0.1],
          [0.4, 0.3],
        ],
      };
      expect((await read(text)).content).toEqual({ kind: "by-year", rates });
      expect((await ultimate(text, { period: 2001 })).values).toEqual([0.1, 0.3]);
      expect((await refusal(read(text, { period: 1999 }))).message).toMatch(/2000 to 2001/);
    },
  );

  test("years down and ages across", async () => {
    const rows = [
      ["Year", ...range(0, 11)],
      [2000, ...range(0, 11).map(() => 0.2)],
      [2001, ...range(0, 11).map(() => 0.1)],
    ];
    expect((await ultimate(rows.join("\n"), { period: 2001 })).values).toEqual(new Array(12).fill(0.1));
  });

  test("years with gaps cannot be followed", async () => {
    expect((await refusal(read(STACKED.replaceAll("2001", "2010")))).hint).toMatch(/period: 2000\n +period: 2010/);
  });

  test("years of birth are not calendar years", async () => {
    const text = ";ANNEE DE NAISSANCE;\nAge;1960;1961\n35;0;100000\n36;100000;50000\n37;75000;0";
    expect((await refusal(read(text, { period: 1961 }))).hint).toContain('column: "1961"');
    expect(await ultimate(text, { column: "1960" })).toEqual({ firstAge: 36, values: [0.25] });
    expect((await refusal(read(`Life tables (cohort 1x1)\n${STACKED}`))).message).toMatch(/year of birth/);
  });
});

describe("select tables", () => {
  const ATTAINED = "age,duration 0,duration 1,durations 2+\n40,0.10,,\n41,0.11,0.20,\n42,,0.21,0.30\n43,,,0.31";
  const ISSUE = "x,q[x],q[x]+1,q(x+2),x+2\n40,0.10,0.20,0.30,42\n41,0.11,0.21,0.31,43";
  const TABLE = {
    kind: "by-age",
    ultimate: { firstAge: 42, values: [0.3, 0.31] },
    select: {
      firstAge: 40,
      period: 2,
      values: [
        [0.1, 0.2],
        [0.11, 0.21],
      ],
    },
  };

  test("both layouts give the same table", async () => {
    expect((await read(ATTAINED, { rows: "attained-age" })).content).toEqual(TABLE);
    expect((await read(ISSUE, { rows: "issue-age" })).content).toEqual(TABLE);
  });

  test.each([ATTAINED, "Age,0,1\n40,0.1,0.2\n41,0.2,0.3"])("the layout is never guessed: %j", async (text) => {
    expect((await refusal(read(text))).hint).toMatch(/rows: attained-age.*\n.*rows: issue-age/);
  });

  test("select survivors are followed along each life", async () => {
    const { content } = await read("x,l[x],l(x+1)\n40,1000,900\n41,800,720\n42,600,360", { rows: "issue-age" });
    expect(content.select.values).toEqual([[0.1], [0.1], [0.4]]);
    expect(content.ultimate).toEqual({ firstAge: 41, values: [0.2, 0.5] });
  });

  test.each([
    ["age,male,female\n0,0.1,0.2\n1,0.1,0.2", /sexes/],
    ["age,0,2,ult\n0,0.1,0.2,0.3\n1,0.1,0.2,0.3", /durations do not run/],
    ["x,q[x]+1,q[x],q(x+2)\n0,0.1,0.2,0.3\n1,0.1,0.2,0.3", /durations do not run/],
    ["age,durations 2+,duration 1,duration 0\n0,0.1,0.2,0.3\n1,0.1,0.2,0.3", /ultimate column is not the last/],
    ["x,q[x],q[x]+1,q(x+2)\n0,0.1,,0.3\n1,0.1,,0.3", /`q\[x\]\+1` is empty/],
  ])("%j is not one", async (text, reason) => {
    expect((await refusal(read(text, { rows: "issue-age" }))).message).toMatch(reason);
  });

  test("a column for a later age than its row's is not read alone", async () => {
    expect((await refusal(read(ISSUE, { column: "q[x]+1" }))).hint).toMatch(/select: false/);
    expect((await refusal(read(ISSUE.replace(/,(x\+2|4\d)$/gm, ""), { column: "q(x+2)" }))).hint).toMatch(
      /select: false/,
    );
  });
});

describe("units", () => {
  test("per mille is asked for, never inferred", async () => {
    expect((await refusal(read("age,q\n0,6\n1,2\n2,3"))).hint).toContain("per: 1000");
    expect((await refusal(read("age,1000qx\n20,0.6\n21,0.7"))).hint).toContain("per: 1000");
    expect((await refusal(read("age,rate (percent)\n20,0.6\n21,0.7"))).hint).toContain("per: 100 ");
    expect(await ultimate("age,1000qx\n0,6\n1,2\n2,3", { per: 1000 })).toEqual(RATES);
  });

  test("a figure with its own unit is not divided again", async () => {
    expect((await refusal(read("age,q\n0,6%\n1,2%", { per: 100 }))).message).toMatch(/twice/);
  });
});

describe("faults", () => {
  test.each([
    ["age,qx\n0,0.1\n1-4,0.2\n5-9,0.3\n10-14,0.4", "banded-ages", 3],
    ["age,qx\n0,0.1\n1,0.2\n5,0.3\n10,0.4", "banded-ages", undefined],
    ["policy year,rate\n1,0.1\n2,0.2", "no-ages", undefined],
    ["age,lapse rate\n1,0.1\n2,0.2", "not-a-life-table", undefined],
    ["age,px\n1,0.9\n2,0.8", "not-a-life-table", undefined],
    ["1,20,0.1\n2,21,0.2", "ambiguous-keys", undefined],
    ["age,qx\n0,0,006\n1,0,002", "ragged-line", 2],
    ["age,qx\n0,0.1\n1,O.2\n2,0.3", "not-a-number", 3],
    ["age,qx\n0,0.1\n1,0.2\n2,#REF!", "not-a-number", 4],
    ["age,qx\n0,0.1\n1,0.2\n1,0.3\n2,0.4", "repeated-key", 4],
    ["age,qx\n0-1,0.1\n02-Jan,0.2\n2-3,0.3\n3-4,0.4", "bad-key", 3],
    ["age,qx\n0,0.1\n1,-0.2", "bad-rate", 3],
    ["  \n", "not-a-table", undefined],
    ["%PDF-1.7", "not-a-table", undefined],
    ["<!DOCTYPE html><html></html>", "not-a-table", 1],
  ])("%j: %s", async (text, code, line) => {
    const fault = await refusal(read(text));
    expect([fault.code, fault.line]).toEqual([code, line]);
  });

  test("a fault in a workbook gives the cell", async () => {
    const file = workbook({
      Rates: [
        ["age", "qx"],
        [0, 0.1],
        [1, 7],
      ],
    });
    expect((await refusal(read(file))).message).toMatch(/cell B3 of sheet Rates/);
  });

  test.each(["1,", "1,n/a", ""])("an empty cell or a missing row is not zero: %j", async (row) => {
    const text = `age,qx\n0,0.1\n${row}\n2,0.3\n3,0.4\n4,0.5\n5,`;
    expect((await ultimate(text)).values).toEqual([0.1, Number.NaN, 0.3, 0.4, 0.5]);
    expect(await warnings(text)).toMatch(/no rate at age 1/);
  });

  test.each([
    ["56,0.00992\n57,0.00075\n58,0.00606", /jumps from 0.00992 to 0.00075 at age 57/],
    ["5x,0.01\n56,0.01\n57,0.01", /`5x` cannot be read as the age/],
    ["56,0.01\n57,0", /is 0 at age 57/],
    ["100,1\n101,0.5", /is 1 at age 100, but less/],
    ["95,0.0002\n96,0.0003", /only 0.0002 at age 95/],
    ["84,0.08\n85+,1", /nobody lives longer/],
    ["0,0.006\n1,0.0004\n2,0.0003", /^$/],
    ["99,0.2\n100,1\n101,1", /^$/],
  ])("warnings for %j", async (rows, expected) => {
    expect(await warnings(`age,qx\n${rows}`)).toMatch(expected);
  });

  test("a title or a heading that belies the reading gives a warning", async () => {
    expect(await warnings("Land, Death rates (period 1x1)\n\nAge  Total\n 60  0.01\n 61  0.02")).toMatch(
      /its title is/,
    );
    expect(await warnings("x,q[x],q[x]+1,q\n60,0.1,0.2,0.3", { rows: "attained-age" })).toMatch(/the other layout/);
  });

  test("figures near 1 at every age are not mortality", async () => {
    expect(
      (
        await refusal(
          read(
            range(20, 60)
              .map((age) => `${age},0.8`)
              .join("\n"),
          ),
        )
      ).message,
    ).toMatch(/not plausible/);
  });

  test("limits", async () => {
    expect((await refusal(read(fileOf(new Uint8Array(21 * 2 ** 20))))).message).toMatch(/20 MB/);
    expect((await refusal(read(`0,1\n${",".repeat(2e6)}`))).message).toMatch(/2 million cells/);
    expect((await refusal(read(`0${",1".repeat(2000)}`))).message).toMatch(/2000 columns/);
    expect((await refusal(read("0,1\n".repeat(200_001)))).message).toMatch(/200000 rows/);
  });
});
