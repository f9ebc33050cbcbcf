import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { shipped } from "../../src/node/shipped.js";
import { writeFiles } from "../cli/curtate.js";
import { expectAgreement } from "./agreement.js";
import { compilerFaults, exportsOf } from "./modules.js";

const q = (age) => Math.min(1, 0.0004 + 0.00003 * 1.095 ** age);
const row = (age) => [age, 0.6 * q(age), 0.8 * q(age + 1), q(age + 2)].join();
const REST = "decrements: { lapse: { rate: [8%, 6%, 4%] } }";
const FILES = {
  "law.yaml": `basis: law\ninterest: 5%\nmortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }\n${REST}`,
  "select.yaml": `basis: select\ninterest: 3%\nmortality: { table: select.csv, rows: issue-age }\n${REST}`,
  "select.csv": `age,q[x],q[x]+1,qx+2\n${Array.from({ length: 96 }, (_, at) => row(20 + at)).join("\n")}\n`,
};
const BASES = ["law", "select"];
const PRODUCTS = [...shipped("product").keys()];
const WITHOUT_DEFAULT = { n: 20, u: 10, g: 0.02 };

let folder: string;
const modules = new Map();

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "curtate-"));
  writeFiles(folder, FILES);
  const engine = await loadEngine();
  for (const product of PRODUCTS) {
    for (const basis of BASES) {
      const emission = await loadEmission({ product, basis: join(folder, `${basis}.yaml`) });
      modules.set(`${product}-${basis}`, { ...emission, ...emitModule(emission, engine) });
    }
  }
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("every shipped product's module compiles strictly, on a law and on a select table", () => {
  // Nearly all of tsc's time goes on the engine. So one module with each text of the engine is compiled as it is,
  // and the others that have that very text lend their own parts to it, each in a namespace.
  const byEngine = new Map();
  for (const [name, { text }] of modules) {
    const [own, engine] = text.split(/^(?=\/\/ === The engine)/m);
    const lent = `export namespace ${name.replaceAll("-", "_")} {\n${own.replace(/^export (type )?\{.*\n/gm, "")}}\n`;
    byEngine.set(engine, byEngine.has(engine) ? byEngine.get(engine) + lent : text);
  }
  writeFiles(folder, Object.fromEntries([...byEngine.values()].map((text, at) => [`modules-${at}.ts`, text])));
  expect(compilerFaults(folder)).toBe("");
});

describe.each(BASES)("on the basis %s", (basis) => {
  test.each(PRODUCTS)("%s agrees with the engine", (name) => {
    const emitted = modules.get(`${name}-${basis}`);
    const { parameters } = emitted.product;
    const needed = parameters.filter((parameter) => parameter.default === undefined);
    const given = Object.fromEntries(needed.map(({ name }) => [name, WITHOUT_DEFAULT[name]]));
    const monthly = parameters.some(({ name }) => name === "m") ? { ...given, m: 12 } : given;
    const timings = parameters.find(({ name }) => name === "timing")?.values ?? [];
    const module = exportsOf(emitted.text);
    expectAgreement(module, emitted, { age: 40 }, given);
    expectAgreement(module, emitted, { age: 41.5, selected: 41, elapsed: 3.25 }, monthly);
    for (const timing of timings) expectAgreement(module, emitted, { age: 55 }, { ...monthly, timing });
    expect(emitted.text).not.toMatch(/\b(import|eval|Function)\b/);
  });
});
