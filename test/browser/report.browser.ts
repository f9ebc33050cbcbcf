import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { curtate, folderWith } from "../cli/curtate.js";
import { DOCUMENTS, MARKUP } from "../report/documents.js";
import { newPage } from "./chromium.js";

const POLICY = "savings.yaml --basis lapsing.yaml --age 40";

/** Opens a report, which must ask for nothing but itself and complain of nothing. */
async function open(line: string) {
  const folder = folderWith(DOCUMENTS);
  const { status, stderr } = curtate(`report ${line} --out report.html`, folder);
  expect(status, stderr).toBe(0);
  const url = pathToFileURL(join(folder, "report.html")).href;
  const page = await newPage();
  const events: string[] = [];
  page.on("request", (request) => events.push(request.url()));
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  await page.goto(url, { waitUntil: "networkidle" });
  expect(events).toEqual([url]);
  expect(await page.locator("script, img, link, iframe").count()).toBe(0);
  return { page, json: (command: string) => JSON.parse(curtate(`${command} --json`, folder).stdout) };
}

/** The page keeps each of these figures to the last digit, and shows it to the cent. */
async function expectFigures(page: Page, selector: string, expected: number[]) {
  const found = await page.$$eval(`${selector} data`, (all) => all.map((each) => [each.value, each.textContent]));
  expect(found.map(([value]) => Number(value))).toEqual(expected.map((figure) => figure + 0));
  for (const [at, [, text]] of found.entries()) {
    expect(Math.abs(Number(text.replace("−", "-").replaceAll(",", "")) - expected[at])).toBeLessThanOrEqual(0.005);
  }
}

test("a product's report has the figures of value and project", async () => {
  const { page, json } = await open(POLICY);
  const result = json(`value ${POLICY} --quantiles 5%,50%,95%,99.5%`);
  await expectFigures(page, ".tiles", [result.epv, result.sd, result.quantiles[3], result.premium.charged]);
  const flows = [...Object.values(result.flows), result].flatMap(({ epv, sd, variance }) => [epv, sd, variance]);
  await expectFigures(page, "#values table", flows);
  await expectFigures(
    page,
    "#distribution > .scroll",
    result.quantiles.flatMap((z, at) => [z, result.cte[at]]),
  );
  const { periods } = json(`project ${POLICY}`);
  const payments = periods.flatMap(({ flows }) => Object.values(flows));
  await expectFigures(page, "#cash-flows tr:not(:last-child) td:not(:last-child)", payments);
  const reserves = periods.slice(1).map(({ grossReserve }) => grossReserve.mean);
  await expectFigures(page, "#reserve tr:not(:first-child) td:nth-child(3)", reserves);
  expect(await page.locator("figure").count()).toBe(5);
});

test("a valuation's report has the totals of run", async () => {
  const { page, json } = await open("book.yaml");
  const { totals } = json("run book.yaml");
  await expectFigures(
    page,
    "#totals",
    totals.flatMap((total) => [total.epv, total["flows.death.epv"]]),
  );
  await expectFigures(
    page,
    "#scenarios td:nth-child(3)",
    totals
      .slice(1)
      .map(({ change }) => change.epv)
      .sort((a, b) => b - a),
  );
  expect(await page.locator("figure").count()).toBe(2);
});

test("the term's angle is drawn above and to the right of it", async () => {
  const { page } = await open(POLICY);
  const sides = await page.$eval(".notation .actuarial", (angle) => {
    const { borderTopWidth, borderRightWidth, borderBottomWidth, borderLeftWidth } = getComputedStyle(angle);
    return [borderTopWidth, borderRightWidth, borderBottomWidth, borderLeftWidth].map((width) => width !== "0px");
  });
  expect(sides).toEqual([true, true, false, false]);
});

test.each([POLICY, "book.yaml"])("on a phone, %s fits and its labels can be read", async (line) => {
  const { page } = await open(line);
  await page.setViewportSize({ width: 340, height: 700 });
  await page.$$eval("details", (all) => all.map((each) => each.setAttribute("open", "")));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  const sizes = await page
    .locator("figure svg:visible text")
    .evaluateAll((all) =>
      all.map((text) => Number.parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a),
    );
  expect(sizes.length).toBeGreaterThan(20);
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(11);
});

test("a dark screen gets a dark page, and paper a light one", async () => {
  const { page } = await open("book.yaml");
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await paper()).toBe("rgb(20, 24, 30)");
  await page.emulateMedia({ colorScheme: "dark", media: "print" });
  expect(await paper()).toBe("rgb(255, 255, 255)");
});

test.each([
  ["marked.yaml --basis sult --age 40", ["title", "h1", "main > .description", ".notation", "#parameters", ".flow"]],
  ["marked-book.yaml", ["h1", "#policies", "#subtotals"]],
])("markup in %s appears as text", async (line, selectors) => {
  const { page } = await open(line);
  for (const selector of selectors) expect(await page.textContent(selector), selector).toContain(MARKUP);
  expect(await page.locator("b, i").count()).toBe(0);
});
