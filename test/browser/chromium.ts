import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";

let browser: Browser;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
});
afterAll(() => browser.close());

/** A page with no network, closed when the test ends. */
export async function newPage(): Promise<Page> {
  const page = await browser.newPage({ offline: true });
  onTestFinished(() => page.close());
  return page;
}
