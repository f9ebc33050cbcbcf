import { describe, expect, test } from "vitest";
import { readLifeTable } from "../../../src/formats/tables/life-table.js";
import { csvOf, fileOf, refusal, SOA_EXPORT, workbook, xtbml } from "../fixtures.js";

const read = (xml, choice = {}) => readLifeTable(fileOf(xml, "table.xml"), choice);
const content = async (xml, choice) => (await read(xml, choice)).content;
const BY_AGE = { cells: { 42: 0.003, 43: 0.004 } };
const SELECT = { axes: ["Age", "Duation"], cells: { 40: { 1: "", 2: 0.002 }, 41: { 1: 0.0015, 2: 0.0025 } } };
const BANDED = { cells: { 5: 0.01, 10: 0.02, 15: 0.03 } };
const TABLE = {
  kind: "by-age",
  ultimate: { firstAge: 42, values: [0.003, 0.004] },
  select: {
    firstAge: 40,
    period: 2,
    values: [
      [Number.NaN, 0.002],
      [0.0015, 0.0025],
    ],
  },
};

describe("shapes", () => {
  test("the cells' keys count, not the declared axes, and numbers come in any notation", async () => {
    const cells = { " 17  ": "", " 18  ": ".00384", " 19  ": " 4E-03", " 20  ": "" };
    expect((await content(xtbml({}, { cells, axes: ["Age", "Duration"] }))).ultimate).toEqual({
      firstAge: 18,
      values: [0.00384, 0.004],
    });
  });

  test("select and ultimate, with durations from 1 or from 0", async () => {
    expect(await content(xtbml({}, SELECT, BY_AGE))).toEqual(TABLE);
    const fromZero = { ...SELECT, cells: { 40: { 0: "", 1: 0.002 }, 41: { 0: 0.0015, 1: 0.0025 } } };
    expect(await content(xtbml({}, fromZero, BY_AGE))).toEqual(TABLE);
  });

  test.each([
    ["", "Minimum Select Age: 41", "Minimum Ultimate Age: 42"],
    ["Select", "Annuitants, one year select: values of q[x-t]+t", "Annuitants"],
  ])("a one-year select table as two tables by age: %s, %s", async (keyword, first, second) => {
    const xml = xtbml(
      { keyword },
      { description: first, cells: { 42: 0.002, 43: 0.003 } },
      { ...BY_AGE, description: second },
    );
    const { content, warnings } = await read(xml);
    expect(content.select).toEqual({ firstAge: 42, period: 1, values: [[0.002], [0.003]] });
    expect(warnings).toEqual([]);
  });

  test("two other tables by age need `part`", async () => {
    const xml = xtbml({}, { description: "Employee", cells: { 41: 0.001 } }, { ...BY_AGE, description: "Annuitant" });
    expect((await refusal(read(xml))).hint).toMatch(/part: 1 .*Employee\n.*part: 2 .*Annuitant/);
    expect(await content(xml, { part: 2 })).toEqual({ kind: "by-age", ultimate: TABLE.ultimate });
    expect((await refusal(read(xml, { part: 3 }))).code).toBe("unknown-part");
  });

  test("survivors", async () => {
    const xml = xtbml({ type: 57 }, { cells: { 0: 80, 1: 60, 2: 30 } });
    expect(await content(xml)).toEqual({
      kind: "by-age",
      ultimate: { firstAge: 0, values: [0.25, 0.5] },
      fromSurvivors: true,
    });
  });

  test("rates by age and calendar year", async () => {
    const xml = xtbml(
      { type: 3 },
      { axes: ["Age", "Year"], cells: { 0: { 2000: 0.2, 2001: 0.1 }, 1: { 2000: 0.4, 2001: 0.3 } } },
    );
    expect((await content(xml)).rates).toEqual({
      firstAge: 0,
      firstYear: 2000,
      values: [
        [0.2, 0.1],
        [0.4, 0.3],
      ],
    });
    expect((await content(xml, { period: 2001 })).ultimate.values).toEqual([0.1, 0.3]);
  });

  test.each([
    ["ages first", { 0: { 1960: 0, 1961: 1 }, 1: { 1960: 1, 1961: 0.5 }, 2: { 1960: 0.75, 1961: 0.25 } }],
    ["years first", { 1960: { 0: 0, 1: 1, 2: 0.75 }, 1961: { 0: 1, 1: 0.5, 2: 0.25 } }],
  ])("survivors out of 1 by year of birth are not taken for rates: %s", async (_, cells) => {
    const xml = xtbml({ type: 3 }, { axes: ["Year", "Age"], cells });
    expect((await refusal(read(xml))).hint).toContain('column: "1960"');
    expect((await content(xml, { column: "1960" })).ultimate).toEqual({ firstAge: 1, values: [0.25] });
  });
});

describe("tables keyed wrongly", () => {
  const ATTAINED = {
    ...SELECT,
    cells: { 40: { 1: "", 2: "" }, 41: { 1: 0.0015, 2: 0.002 }, 42: { 1: "", 2: 0.0025 } },
  };

  test.each([
    [2360, "Assured lives"],
    [99999, "values of q[x-t]+t"],
  ])("select columns by attained age: %s, %s", async (id, description) => {
    const { content, warnings } = await read(xtbml({ id }, { ...ATTAINED, description }, BY_AGE));
    expect(content).toEqual(TABLE);
    expect(warnings.map(({ code }) => code)).toEqual(["table-corrected"]);
  });

  test("`rows` overrides what the file implies", async () => {
    expect(await read(xtbml({ id: 2360 }, SELECT, BY_AGE), { rows: "issue-age" })).toMatchObject({
      content: TABLE,
      warnings: [],
    });
    expect(await content(xtbml({}, ATTAINED, BY_AGE), { rows: "attained-age" })).toEqual(TABLE);
  });

  test("ultimate rates by issue age are moved, unless the file has been mended", async () => {
    const xml = xtbml({ id: 3601 }, SELECT, { cells: { 40: 0.003, 41: 0.004 } });
    expect(await read(xml)).toMatchObject({ content: TABLE, warnings: [{ code: "table-corrected" }] });
    expect((await content(xml, { part: 2 })).ultimate).toEqual(TABLE.ultimate);
    expect(await read(xtbml({ id: 3601 }, SELECT, BY_AGE))).toMatchObject({ content: TABLE, warnings: [] });
  });

  test("under an unknown id, the jump when selection ends gives a warning", async () => {
    const { warnings } = await read(xtbml({}, SELECT, { cells: { 42: 0.012, 43: 0.013 } }));
    expect(warnings[0].message).toMatch(/jumps from 0.002 to 0.012 when selection ends/);
  });
});

describe("what is not a one-year life table", () => {
  test.each([
    [xtbml({ type: 5, typeName: "Termination Voluntary" }, BY_AGE), /Termination Voluntary.*lapses/],
    [xtbml({ type: 86, typeName: "Selection Factors" }, SELECT, BY_AGE), /Selection Factors/],
    [xtbml({ type: 22, typeName: "Projection Scale" }, BY_AGE), /improvement scale/],
    [xtbml({ id: 950 }, BY_AGE), /remarriage/],
    [xtbml({ id: 453 }, BY_AGE), /waiver/],
    [xtbml({ name: "Adjustment Factors" }, BY_AGE), /factors to apply/],
    [xtbml({}, { ...BY_AGE, axes: ["Duration "] }), /by duration/],
    [xtbml({}, { ...BY_AGE, scaling: 3 }), /ScalingFactor of 3/],
    [xtbml({}, { ...SELECT, axes: ["Age", "Month"] }, BY_AGE), /second axis/],
    [xtbml({}, SELECT), /no ultimate/],
    [xtbml({}, BANDED), /5-year bands/],
    [xtbml({}, { cells: { 0: 0.1, 1: 0.05 } }, BANDED), /5-year bands/],
  ])("%#", async (xml, reason) => {
    expect((await refusal(read(xml))).message).toMatch(reason);
  });

  test("the first part of an abridged table is banded too", async () => {
    expect((await refusal(read(xtbml({}, { cells: { 0: 0.1, 1: 0.05 } }, BANDED), { part: 1 }))).code).toBe(
      "banded-ages",
    );
  });

  test("a part may be something other than its file", async () => {
    const xml = xtbml({}, BY_AGE, { ...BY_AGE, description: "Waiver Incidence Rates" });
    expect((await refusal(read(xml))).hint).not.toContain("part: 2");
    expect((await refusal(read(xml, { part: 2 }))).message).toMatch(/claim/);
  });

  test("a table made with factors is still a table", async () => {
    expect((await content(xtbml({ name: "Annuitants with Selection Factors" }, BY_AGE))).ultimate).toEqual(
      TABLE.ultimate,
    );
  });
});

describe("the XML", () => {
  test("entities are not expanded", async () => {
    const xml = xtbml({}, { cells: { 0: "&rate;" } });
    const declared = xml.replace("<XTbML>", '<!DOCTYPE XTbML [<!ENTITY rate "0.1">]><XTbML>');
    expect((await refusal(read(declared))).message).toMatch(/never expanded/);
    expect((await refusal(read(xml))).code).toBe("bad-xml");
  });

  test("a file cut short is refused, although its first table is whole", async () => {
    const xml = xtbml({}, BY_AGE, BY_AGE);
    expect((await refusal(read(xml.slice(0, xml.indexOf("</Table>") + 8)))).message).toMatch(/cut short/);
  });

  test("a fault has its line", async () => {
    expect(await refusal(read("\n<XTbML><Table><Values><Axis>\n<Y t='0'>one</Y>"))).toMatchObject({
      code: "not-a-number",
      line: 3,
    });
  });

  test("nesting is limited", async () => {
    expect((await refusal(read(`<XTbML>${"<a>".repeat(50)}`))).message).toMatch(/20 deep/);
  });
});

test.each([
  ["CSV", fileOf(Buffer.from(csvOf(SOA_EXPORT).replace("–", "\x96"), "latin1"))],
  [".xls", workbook({ Sheet1: SOA_EXPORT }, "xls")],
  [".xlsx", workbook({ Sheet1: SOA_EXPORT.map((row) => row.map((cell) => Number(cell) || cell)) })],
])("the %s export gives what the XML does", async (_, file) => {
  const { content, notes } = await readLifeTable(file, {});
  expect(content).toEqual(TABLE);
  expect(notes).toContain("Title: Example – Male, ANB");
});

test("an export's content type is known by its name", async () => {
  expect((await refusal(read(csvOf(SOA_EXPORT).replace("CSO / CET", "Claim Incidence")))).message).toMatch(
    /Claim Incidence/,
  );
});

describe("what the site's less usual files hold", () => {
  test("keys that are out from the described ages at both ends get a warning", async () => {
    const warningsOf = async (description, ...before) =>
      (await read(xtbml({}, ...before, { ...BY_AGE, description }))).warnings.map(({ hint }) => hint);
    const hint = "If the description is right, say `age_shift: -9`.";
    expect(await warningsOf("Minimum Age: 51 Maximum Age: 52")).toEqual([hint]);
    expect(await warningsOf("Minimum Ultimate Age: 51. Maximum Ultimate Age: 52.", SELECT)).toEqual([hint]);
    expect(await warningsOf("Minimum Age: 42 Maximum Age: 44")).toEqual([]);
  });

  test("no part of an abridged table of survivors is read, though the first goes by single ages", async () => {
    const parts = [
      { 0: 1000, 1: 900, 2: 850, 3: 820, 4: 800 },
      { 5: 790, 10: 760, 15: 740 },
      { 25: 700, 35: 600 },
    ];
    const xml = xtbml({ type: 57 }, ...parts.map((cells) => ({ cells })));
    for (const part of [undefined, 1, 2, 3]) expect((await refusal(read(xml, { part }))).code).toBe("banded-ages");
  });

  test("namespaces, comments, CDATA and other encodings change nothing", async () => {
    const xml = xtbml({ name: "Décès" }, SELECT, BY_AGE);
    const forms = [
      xml.replace(/<(\/?)(?=[A-Z])/g, "<$1t:").replace("<t:XTbML", '<t:XTbML xmlns:t="urn:example"'),
      xml.replace("0.003", "0.0<!-- 9 -->0<![CDATA[3]]>").replace('"1"></Y>', '"1"/>'),
      Buffer.from(xml.replace("utf-8", "utf-16"), "utf16le"),
      Buffer.from(xml.slice(1).replace("utf-8", "iso-8859-1"), "latin1"),
    ];
    for (const form of forms) expect(await content(form)).toEqual(TABLE);
  });
});
