import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { curtate, folderWith, writeFiles } from "../cli/curtate.js";
import { SLOW, TERM } from "../editor/documents.js";
import { newPage } from "./chromium.js";

const TABLE = `age,qx\n${Array.from({ length: 121 }, (_, age) => `${age},${(1.08 ** (age - 120)).toFixed(6)}\n`).join("")}`;
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

/** Opens the playground from disk. It must ask for nothing but itself, and complain of nothing. */
async function open(address?: string) {
  const folder = folderWith();
  if (!address) expect(curtate("playground --out playground.html", folder).status).toBe(0);
  const url = address ?? pathToFileURL(join(folder, "playground.html")).href;
  const page = await newPage();
  const events: string[] = [];
  page
    .context()
    .on("request", (request) => /^blob:|^file:.*playground\.html/.test(request.url()) || events.push(request.url()));
  page.on("console", (message) => events.push(message.text()));
  page.on("pageerror", (error) => events.push(error.message));
  page.on("dialog", (dialog) => events.push(dialog.message()));
  onTestFinished(() => expect(events).toEqual([]));
  await page.goto(url);
  const settled = (state = "current") =>
    page.waitForSelector(`#results[data-state=${state}]`, { state: "attached", timeout: 60_000 });
  /** Reads the report from outside its frame, in which no script may run. */
  const inReport = (selector, property) =>
    page.evaluate(
      ([selector, property]) =>
        [...document.querySelector("#report").contentDocument.querySelectorAll(selector)].map((each) => each[property]),
      [selector, property],
    );
  return {
    page,
    folder,
    settled,
    inReport,
    async write(kind, text) {
      await page.click(`#${kind} .cm-content`);
      await page.keyboard.press("ControlOrMeta+a");
      await page.keyboard.insertText(text);
    },
    async drop(name, text) {
      const dataTransfer = await page.evaluateHandle(
        ([name, text]) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], name));
          return transfer;
        },
        [name, text],
      );
      await page.dispatchEvent("#basis .cm-content", "drop", { dataTransfer });
    },
    async link() {
      await page.click("#share");
      await eventually(() => page.textContent("#notice")).toContain("link");
      return page.url();
    },
    /** The browser's `exp` and `log` may differ from Node's in their last bit. */
    async expectFigures(flags) {
      await settled();
      const { epv, sd } = JSON.parse(curtate(`value term.yaml ${flags} --json`, folder).stdout);
      const shown = (await inReport(".tiles data", "value")).map(Number);
      expect(shown[0] / epv).toBeCloseTo(1, 12);
      expect(shown[1] / sd).toBeCloseTo(1, 12);
      return shown;
    },
  };
}

test("a product is edited, mended, valued on a dropped table, downloaded and shared", async () => {
  const { page, folder, settled, write, drop, link, inReport, expectFigures } = await open();
  writeFiles(folder, { "term.yaml": TERM, "q.csv": TABLE });
  await settled();
  await eventually(() => page.locator("#product .figure").first().textContent()).toBe("✓ 265.9050");

  await write("product", TERM.replace("rate *", "rat *"));
  await settled("fault");
  await eventually(() => page.locator(".cm-lintRange-error").allTextContents()).toEqual(["rat"]);
  await page.getByRole("button", { name: "Fix: change to rate" }).click();
  await expectFigures("--basis model-office --age 40");
  expect(await page.locator(".cm-lintRange-error").count()).toBe(0);
  expect((await inReport("#formulas math", "tagName")).length).toBeGreaterThan(0);
  expect((await inReport("#reserve figure svg", "tagName")).length).toBeGreaterThan(0);

  await page.fill("[name=age]", "sixty");
  await eventually(() => page.textContent("#fault")).toContain("age cannot be sixty");
  await page.fill("[name=age]", "60");
  await page.fill("[name=n]", "10");
  await page.selectOption("[name=sex]", "M");
  await drop("q.csv", TABLE);
  await page.getByRole("button", { name: "Use as mortality" }).click();
  const figures = await expectFigures("--mortality q.csv --interest 4% --age 60 --set n=10 --set sex=M");

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#product .download")]);
  expect([download.suggestedFilename(), readFileSync(await download.path(), "utf8")]).toEqual(["term.yaml", TERM]);

  const other = await open(await link());
  await other.settled();
  expect((await other.inReport(".tiles data", "value")).map(Number)).toEqual(figures);
  expect(await other.page.inputValue("[name=age]")).toBe("60");
});

test("the keyboard alone completes a name, and leaves the editor", async () => {
  const { page, settled, write } = await open();
  await settled();
  await write("product", `${TERM}  income:\n    per_year: `);
  await page.keyboard.press("Control+Space");
  const offered = () => page.locator(".cm-completionLabel").allTextContents();
  await eventually(offered).toContain("t");
  expect(await offered()).not.toContain("T");
  await page.keyboard.type("rat");
  await eventually(offered).toEqual(["rate"]);
  await settled("fault");
  await page.keyboard.press("Enter");
  await settled();
  await page.keyboard.press("Tab");
  expect(await page.evaluate(() => document.activeElement.closest("#product .cm-editor"))).toBeNull();
});

test("markup in a shared document stays text", async () => {
  const markup = "</script><img src=x onerror=alert(1)><b id=bold>";
  const first = await open();
  await first.settled();
  const described = TERM.replace("Term in years", `"${markup}"`).replace("[M, F]", `[M, F, "${markup}"]`);
  await first.write("product", `${described}title: "${markup}"\ndescription: "${markup}"\nnotation: "${markup}"\n`);
  await first.drop(`${markup.slice(9)}.csv`, TABLE);
  await first.settled();

  const { page, settled, write, inReport } = await open(await first.link());
  await settled();
  expect(await inReport("h1, main > .description", "textContent")).toEqual([markup, markup]);
  expect(await page.textContent("#files code")).toBe(`${markup.slice(9)}.csv`);
  await write("basis", `basis: b\n"${markup}": 1\n`);
  await eventually(() => page.textContent("#basis .problems")).toContain(markup);
  expect([await page.locator("img[src=x], #bold").count(), await inReport("img, #bold, script", "tagName")]).toEqual([
    0,
    [],
  ]);
});

test("an endless valuation does not freeze the page, and the next edit ends it", async () => {
  const { page, folder, settled, write, expectFigures } = await open();
  writeFiles(folder, { "term.yaml": TERM });
  await settled();
  await write("product", SLOW);
  await eventually(() => page.textContent("#status")).toContain("Valuing");
  await page.click("#more");
  expect(await page.isVisible("[name=elapsed]")).toBe(true);
  expect(await page.getAttribute("#results", "data-state")).toBe("working");
  const ended = Promise.any(page.workers().map((worker) => new Promise((resolve) => worker.once("close", resolve))));
  await write("product", TERM);
  await ended;
  await expectFigures("--basis model-office --age 40");
});

test("a link that was cut short says so, and a phone shows one view with nothing off its edge", async () => {
  const first = await open();
  await first.settled();
  const { page, settled } = await open((await first.link()).slice(0, -40));
  await eventually(() => page.textContent("#notice")).toContain("cut short");
  await page.setViewportSize({ width: 360, height: 700 });
  await page.selectOption("#product select", "life-annuity");
  await settled();
  expect(await page.textContent("#headline")).toContain("Expected present value");
  for (const view of ["basis", "results", "product"]) {
    await page.click(`nav [data-view=${view}]`);
    expect(
      await page.$$eval("#product, #basis, #results", (all) =>
        all.filter((each) => each.offsetWidth).map(({ id }) => id),
      ),
    ).toEqual([view]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
});

test("two lives open with the second life's fields, and are valued in the state that is chosen", async () => {
  const { page, settled, inReport } = await open();
  await settled();
  await page.selectOption("#product select", "joint-life-annuity");
  await eventually(() => inReport("#states text", "textContent")).toContain("both dead");
  expect(await page.inputValue("[name=spouse_age]")).toBe("50");
  await page.selectOption("[name=state]", "spouse");
  await eventually(async () => Number((await inReport(".tiles data", "value"))[0])).toBe(0);
});
