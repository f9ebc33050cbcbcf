import { expect, test } from "vitest";
import { openEngine } from "../../src/emit/engine.js";
import { exportsOf } from "./modules.js";

async function gathered(sources, taken = []) {
  const text = (await openEngine(sources)).gather([{ file: "main.ts", name: "answer" }], taken);
  return { text, answer: exportsOf(`${text}\nexport { answer };`).answer };
}

test("only what is needed is copied, with its comments, and each class before its use", async () => {
  const { text, answer } = await gathered({
    "main.ts": 'import { Child } from "./child.js";\nexport const answer = new Child().size;\nexport const spare = 1;',
    "child.ts": 'import { Base } from "./base.js";\n/** Kept. */\nexport class Child extends Base {}',
    "base.ts": 'import type { Child } from "./child.js";\nexport class Base { size = 7; twin?: Child }\nclass Idle {}',
  });
  expect(answer).toBe(7);
  expect(text).toContain("/** Kept. */\nclass Child");
  expect(text).not.toMatch(/spare|Idle|import|export/);
});

test("names that clash with each other, a global, a local or the module's own are told apart", async () => {
  const { text, answer } = await gathered(
    {
      "main.ts": `import { a } from "./a.js";\nimport { b, unit as one } from "./b.js";
        const LIMIT = 1;
        export const answer = ((unit) => [LIMIT, a(), b(), one + unit, new Set([1, 2]).size])(50);`,
      "a.ts": "const LIMIT = 2;\nconst Set = 10;\nexport const a = () => ({ LIMIT }).LIMIT + Set;",
      "b.ts": `const { LIMIT } = { LIMIT: 3 };\nconst value = 100;\nexport const unit = 4;
        export function b() { const { LIMIT: own } = { LIMIT: 20 }; return LIMIT + own + value; }`,
    },
    ["value"],
  );
  expect([...answer]).toEqual([1, 12, 123, 54, 2]);
  expect(text).not.toMatch(/const value\b/);
});

test("a file that does something as it loads is refused, not half copied", async () => {
  await expect(gathered({ "main.ts": "export const answer = [];\nanswer.push(1);" })).rejects.toThrow(
    "more than declarations",
  );
});
