import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { curtate, folderWith } from "../cli/curtate.js";
import { newPage } from "./chromium.js";

const POLICY = "default-src 'none'; script-src 'self'";
/** The page's requests are all answered by the test, so this name is never looked up. */
const SITE = "http://quotes.test";

const PAGE = `<!doctype html><output></output><script type="module" src="/quote.js"></script>`;

/** The page's own script. Whatever Playwright evaluates is exempt from the policy, so the page makes the calls. */
const QUOTE = `
import { CurtateError, value } from "/endowment.js";
const thrownBy = (step) => { try { step(); } catch (error) { return error; } };
document.querySelector("output").textContent = JSON.stringify({
  epv: value({ age: 40, n: 20 }).epv,
  refusesBadInput: thrownBy(() => value({ age: 40 })) instanceof CurtateError,
  generatingCode: thrownBy(() => new Function(""))?.name,
});`;

test("an emitted module gives a published figure in a page that may not generate code", async () => {
  const module = join(folderWith({}), "endowment.js");
  const { status, stderr } = curtate(`emit endowment --basis sult --out ${module}`);
  expect(status, stderr).toBe(0);
  const files = {
    "/": { contentType: "text/html", body: PAGE },
    "/quote.js": { contentType: "text/javascript", body: QUOTE },
    "/endowment.js": { contentType: "text/javascript", body: readFileSync(module, "utf8") },
  };
  const page = await newPage();
  const [requests, errors] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.route("**", (route) => {
    const path = route.request().url().replace(SITE, "");
    requests.push(path);
    return route.fulfill({ status: 200, headers: { "Content-Security-Policy": POLICY }, ...files[path] });
  });
  await page.goto(`${SITE}/`);

  expect(errors).toEqual([]);
  expect(requests).toEqual(Object.keys(files));
  expect(JSON.parse(await page.textContent("output"))).toEqual({
    // The SOA's Standard Ultimate Life Table at 5% gives the 20-year endowment at 40 to five decimals.
    epv: expect.closeTo(0.38126, 5),
    refusesBadInput: true,
    generatingCode: "EvalError",
  });
});
