import { describe, expect, test } from "vitest";
import { readCurve } from "../../../src/formats/tables/spot-curve.js";
import { refusal, workbook } from "../fixtures.js";

describe.each(["xlsx", "xls"])("%s", (type) => {
  const read = (heading, z, choice = {}) => {
    const rows = [
      ["term", heading],
      [1, { t: "n", v: 0.2, z }],
      [2, { t: "n", v: 0.25, z }],
    ];
    return readCurve(workbook({ Curve: rows }, type), choice);
  };

  test("a figure formatted as a percentage is not divided by 100 again", async () => {
    expect((await read("spot (%)", "0.0%")).content.rates).toEqual([0.2, 0.25]);
    expect((await refusal(read("spot (%)", "0.0%", { per: 100 }))).message).toMatch("`20%` states its own unit");
  });

  test.each([
    ['0.00"%"', 100],
    ["0.00\\%", 100],
    ['0.00" ‰"', 1000],
  ])("the format %s only prints a unit, so `per` must settle it", async (format, per) => {
    expect((await refusal(read("spot", format))).hint).toContain(`per: ${per} `);
    expect((await read("spot", format, { per })).content.rates).toEqual([0.2 / per, 0.25 / per]);
  });

  test("padding as wide as a per cent sign is no unit", async () => {
    expect((await read("spot", "0.00_%", { per: 100 })).content.rates).toEqual([0.002, 0.0025]);
  });
});
