import { describe, expect, test } from "vitest";
import { readLifeTable } from "../../../src/formats/tables/life-table.js";
import { fileOf, range, refusal, xtbml } from "../fixtures.js";

const read = (text, choice = {}) => readLifeTable(fileOf(text), choice);
const lines = (heading, rows) => [heading, ...rows].join("\n");
const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** Two select years, at 50% and 75% of an ultimate rate of age / 1000. */
const q = (issueAge, duration) => ((issueAge + duration) * ([2, 3][duration] ?? 4)) / 4000;
const ISSUE_AGES = range(40, 44);
const rateOf = ({ select, ultimate }, issueAge, duration) =>
  duration < select.period
    ? select.values[issueAge - select.firstAge][duration]
    : ultimate.values[issueAge + duration - ultimate.firstAge];

function expectTable({ content }) {
  expect(content.select.period).toBe(2);
  for (const age of [40, 41, 42])
    expect(range(0, 2).map((duration) => rateOf(content, age, duration))).toEqual(range(0, 2).map((d) => q(age, d)));
}

const long = (durations, rowOf) => ISSUE_AGES.flatMap((age) => durations.map((duration) => rowOf(age, duration)));
const wide = (rowOf) =>
  ISSUE_AGES.map((age) =>
    rowOf(
      age,
      range(0, 2).map((duration) => q(age, duration)),
    ),
  );

describe("a row for each age and duration", () => {
  test.each([
    ["issue_age,duration,qx", long(range(0, 5), (x, d) => [x, d, q(x, d)])],
    ["IssueAge,Policy Year,rate", long(range(0, 5), (x, d) => [x, d + 1, q(x, d)])],
    ["issue_age,duration,qx\nyears,years,prob", long(range(0, 5), (x, d) => [x, d, q(x, d)])],
    ["issue_age,year,qx", long(range(0, 5), (x, d) => [x, d + 1, q(x, d)])],
    ["issue_age,attained_age,qx", long(range(0, 5), (x, d) => [x, x + d, q(x, d)])],
    ["duration,age,age at entry,year,qx", long(range(0, 5), (x, d) => [d + 1, x + d, x, 2020 + d, q(x, d)])],
    ["issue age,dur,qx", long(range(0, 2), (x, d) => [x, d < 2 ? d + 1 : "Ultimate", q(x, d)])],
    ["attained age,duration,qx", long(range(0, 2), (x, d) => [x + d, d < 2 ? d : "2+", q(x, d)])],
  ])("%s", async (heading, rows) => {
    const reading = await read(lines(heading, rows));
    expectTable(reading);
    expect(reading.warnings).toEqual([]);
  });

  const BY_DURATION = lines(
    "age|int,duration|int,smoker|str,q_x|float",
    ["S", "N"].flatMap((smoker) =>
      range(0, 2).flatMap((d) => ISSUE_AGES.map((age) => [age, d, smoker, q(age - d, d) * (smoker === "S" ? 2 : 1)])),
    ),
  );

  test("a plain `age` needs `rows`, and each old part number picks its whole table", async () => {
    expect((await refusal(read(BY_DURATION, { where: { smoker: "N" } }))).hint).toMatch(/rows: attained-age/);
    for (const choice of [{ where: { smoker: "N" } }, { part: 4 }, { part: 6 }])
      expectTable(await read(BY_DURATION, { ...choice, rows: "attained-age" }));
  });

  test("without `rows`, an old part number is still its one duration", async () => {
    const reading = await read(BY_DURATION, { part: 6 });
    expect(reading.content).toEqual({
      kind: "by-age",
      ultimate: { firstAge: 40, values: ISSUE_AGES.map((x) => x / 1000) },
    });
    expect(codes(reading)).toEqual(["select-column"]);
  });

  test.each([
    ["issue_age,duration,qx", long([0, 1, 3], (x, d) => [x, d, q(x, d)]), {}, "not-select"],
    ["issue_age,duration,qx", long([0, 1, 2], (x, d) => [x, d, q(x, d)]), { rows: "attained-age" }, "wrong-layout"],
    ["issue_age,duration,qx", long([0, 1], (x, d) => [x, d, q(x, d)]), { where: { duration: 1 } }, "not-a-life-table"],
    ["issue_age,age,duration,qx", long([1, 2, 3], (x, d) => [x, x + d, d, q(x, d)]), {}, "bad-key"],
  ])("refused: %s %#", async (heading, rows, choice, code) => {
    expect((await refusal(read(lines(heading, rows), choice))).code).toBe(code);
  });

  test("durations under an unknown heading are not taken for select rates", async () => {
    const text = BY_DURATION.replace("duration|int", "sel");
    expect((await refusal(read(text, { part: 1, rows: "attained-age" }))).message).toMatch(/is 0 at every age/);
  });

  test("one life's durations are not rates", async () => {
    const { content } = await read("issue age,age,duration,rate\n40,40,0,0.1\n40,41,1,0.2");
    expect(content).toEqual({ kind: "by-age", ultimate: { firstAge: 40, values: [0.1, 0.2] } });
  });
});

describe("a grid's own ages and headings", () => {
  const AFTER = lines(
    "Iss. Age,1,2,Ult.,Att. Age",
    wide((x, rates) => [x, ...rates, x + 2]),
  );
  const BEFORE = lines(
    "Issue Age,1,2,Attained Age,Ultimate",
    wide((x, [a, b, c]) => [x, a, b, x + 2, c]),
  );
  const UNNAMED = lines(
    "Age,1,2,3,Age",
    wide((x, rates) => [x, ...rates, x + 2]),
  );
  const ALONE = lines(
    "Issue age,1,2,Ultimate",
    wide((x, rates) => [x, ...rates]),
  );

  test.each([AFTER, BEFORE, UNNAMED, ALONE, AFTER.replace("Iss. Age", "")])("prove the layout: %#", async (text) => {
    expectTable(await read(text));
    expect((await read(text, { rows: "issue-age" })).warnings).toEqual([]);
    expect((await refusal(read(text, { rows: "attained-age" }))).code).toBe("wrong-layout");
  });

  test("the ultimate column is read at the attained ages beside it, or not at all", async () => {
    const { content } = await read(AFTER, { column: "Ult." });
    expect(content.ultimate).toEqual({ firstAge: 42, values: range(42, 46).map((age) => age / 1000) });
    expect((await refusal(read(ALONE, { column: "Ultimate" }))).message).toMatch(/not for the age of its row/);
    expect((await refusal(read(AFTER, { column: "2" }))).message).toMatch(/not for the age of its row/);
  });

  test("a title decides which layout is offered first", async () => {
    const text = lines(
      "Rates by issue age\n\nx,1,2,Ult",
      wide((x, rates) => [x, ...rates]),
    );
    expect((await refusal(read(text))).hint).toMatch(/rows: issue-age.*\n.*rows: attained-age/);
    expect(codes(await read(text, { rows: "attained-age" }))).toEqual(["doubtful-table"]);
  });

  test.each(["age,2020,2021", "age,nonsmoker,smoker", "age,term 1,term 2"])("%s are not durations", async (heading) => {
    expect((await refusal(read(`${heading}\n40,0.1,0.2\n41,0.1,0.2`, { rows: "issue-age" }))).code).toBe("not-select");
  });
});

describe("select rates alone", () => {
  const table = { kind: "by-age", ultimate: { firstAge: 40, values: range(40, 50).map((age) => age / 1000) } };
  const ultimate = { file: "ultimate.csv", table };
  const GRID = lines(
    ",1,2",
    wide((x, [a, b]) => [x, a, b]),
  );
  const LONG = lines(
    "issue_age,duration,qx",
    long([0, 1], (x, d) => [x, d, q(x, d)]),
  );
  const cells = Object.fromEntries(wide((x, [a, b]) => [x, { 1: a, 2: b }]));
  const XML = xtbml({}, { axes: ["Age", "Duration"], cells });

  test.each([GRID, LONG, XML])("take the table that `ultimate` names: %#", async (text) => {
    const reading = await read(text, { rows: "issue-age", ultimate });
    expectTable(reading);
    expect(reading.warnings).toEqual([]);
  });

  test("without it, the last duration is used with a warning, or refused", async () => {
    for (const text of [GRID, LONG]) expect(codes(await read(text, { rows: "issue-age" }))).toEqual(["select-only"]);
    expect((await refusal(read(XML))).hint).toMatch(/`ultimate/);
  });

  test.each([
    [
      lines(
        "x,1,2,Ult",
        wide((x, rates) => [x, ...rates]),
      ),
      { rows: "issue-age" },
    ],
    ["age,qx\n40,0.1\n41,0.2", {}],
  ])("a table with its own ultimate rates refuses another: %#", async (text, choice) => {
    expect((await refusal(read(text, { ...choice, ultimate }))).code).toBe("choice-unused");
  });
});

describe("titles and headings of a table by age", () => {
  const HMD = (rate) =>
    `Land, Death rates (period 1x1), \tLast modified: 01 Jan 2025;  Methods Protocol: v6\n\n  Year   Age   Female   Male\n  2020   108   0.80   0.9\n  2020   109   0.85   ${rate}`;

  test("central rates", async () => {
    expect(codes(await read(HMD(0.95), { column: "Male" }))).toEqual(["doubtful-table"]);
    expect((await refusal(read(HMD(1.1), { column: "Male" }))).message).toMatch(/central death rates/);
  });

  test.each([
    ["Table 3\nLapse rates\nage,rate\n20,0.1\n21,0.1", {}, /title is `Lapse rates`/],
    ["Table 3\nRates per 1,000\nage;rate\n20;0.5\n21;0.6", {}, /per 1,000/],
    ["age,q per 1000\n20,0.5\n21,0.6", { per: 100 }, /is read per 100/],
    ['"","qx"\n"1",0.01\n"2",0.02', {}, /only number the rows/],
    [",qx\n0,0.01\n1,0.02", {}, /only number the rows/],
    [",qx\n0,0.01\n1,0.005", {}, /^$/],
    ["deaths,qx\n20,0.01\n21,0.02", {}, /headed `deaths`/],
  ])("%j", async (text, choice, expected) => {
    expect((await read(text, choice)).warnings.map(({ message }) => message).join()).toMatch(expected);
  });

  test("figures that run like ages are not ages", async () => {
    expect((await refusal(read("plan,deaths,rate\nA,20,0.1\nB,21,0.2\nC,22,0.3"))).code).toBe("no-ages");
  });
});
