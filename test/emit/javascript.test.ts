import { join } from "node:path";
import { expect, test } from "vitest";
import { curtate, folderWith } from "../cli/curtate.js";
import { compilerFaults } from "./modules.js";

test("a module emitted as JavaScript gives the published figure, and its types suit the strictest settings", async () => {
  const folder = folderWith({
    "use.ts": 'import { value } from "./endowment.mjs";\nexport const epv: number = value({ age: 40, n: 20 }).epv;\n',
  });
  const module = join(folder, "endowment.mjs");
  expect(curtate(`emit endowment --basis sult --out ${module}`).status).toBe(0);
  expect(compilerFaults(folder)).toBe("");
  // The SOA's Standard Ultimate Life Table.
  expect((await import(module)).value({ age: 40, n: 20 }).epv).toBeCloseTo(0.38126, 5);
});
