import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { productFrom } from "../../src/node/load.js";
import { shipped } from "../../src/node/shipped.js";
import { valuationDisk } from "../../src/node/valuation-files.js";
import { writeFiles } from "../cli/curtate.js";
import { expectAgreement } from "./agreement.js";
import { compilerFaults, exportsOf } from "./modules.js";

const engine = await loadEngine();
const folder = mkdtempSync(join(tmpdir(), "curtate-"));
const texts = new Map();
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.each([...shipped("product").keys()])("%s agrees with the library", async (name) => {
  const { examples, parameters } = await productFrom(valuationDisk, name);
  const [{ basis, pricing, options }] = examples;
  const emission = await loadEmission({ product: name, basis, pricing });
  const { text } = emitModule(emission, engine);
  const module = exportsOf(text);
  const { age, year, premium, parameters: given = {} } = options;
  const policy = { age, ...(year && { year }), ...(premium && { premium }) };
  const monthly = parameters.some(({ name }) => name === "m") ? { ...given, m: 12 } : given;
  expectAgreement(module, emission, policy, given);
  expectAgreement(module, emission, { ...policy, age: age + 1.5, elapsed: 3.25 }, monthly);
  for (const timing of parameters.find(({ name }) => name === "timing")?.values ?? [])
    expectAgreement(module, emission, policy, { ...monthly, timing });
  expect(text).not.toMatch(/\b(import|eval|Function)\b/);
  texts.set(name, text);
});

test("they all compile under the strictest settings", () => {
  // Nearly all of tsc's time goes on what is copied. So one module with each such text is compiled as it is, and the
  // others that have that very text lend their own parts to it, each in a namespace.
  const byCopied = new Map();
  for (const [name, text] of texts) {
    const [own, copied] = text.split(/^(?=\/\/ === What the code above calls)/m);
    const lent = `export namespace ${name.replaceAll("-", "_")} {\n${own.replace(/^export \{.*\n/gm, "")}}\n`;
    byCopied.set(copied, byCopied.has(copied) ? byCopied.get(copied) + lent : text);
  }
  expect(byCopied.size).toBeGreaterThan(0);
  writeFiles(folder, Object.fromEntries([...byCopied.values()].map((text, at) => [`modules-${at}.ts`, text])));
  expect(compilerFaults(folder)).toBe("");
});
