import { expect, test } from "vitest";
import { openEngine } from "../../src/emit/declarations.js";
import { exportsOf } from "./modules.js";

async function gathered(sources, holdings = {}) {
  const module = 'import { answer } from "./main.js";\nexport const value = () => answer;';
  const { own, copied } = (await openEngine(sources)).complete(module, new Map(Object.entries(holdings)));
  return { text: copied, answer: exportsOf(own + copied).value() };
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
  const { text, answer } = await gathered({
    "main.ts": `import { a } from "./a.js";\nimport { b, unit as one } from "./b.js";
        const LIMIT = 1;
        export const answer = ((unit) => [LIMIT, a(), b(), one + unit, new Set([1, 2]).size])(50);`,
    "a.ts": "const LIMIT = 2;\nconst Set = 10;\nexport const a = () => ({ LIMIT }).LIMIT + Set;",
    "b.ts": `const { LIMIT } = { LIMIT: 3 };\nconst value = 100;\nexport const unit = 4;
        export function b() { const { LIMIT: own } = { LIMIT: 20 }; return LIMIT + own + value; }`,
  });
  expect([...answer]).toEqual([1, 12, 123, 54, 2]);
  expect(text).not.toMatch(/const value\b/);
});

test("a file that does something as it loads is refused, not half copied", async () => {
  await expect(gathered({ "main.ts": "export const answer = [];\nanswer.push(1);" })).rejects.toThrow(
    "more than declarations",
  );
});

test("a method is copied only if it may be called, through its class or through an interface", async () => {
  const { text, answer } = await gathered({
    "main.ts": `interface Sized { size(): number; weight(): number }
      class Box implements Sized {
        size() { return this.side(); }
        weight() { return density(); }
        side() { return 2; }
        lid() { return 100; }
      }
      class Cube extends Box { override side() { return 3; } }
      class Jar { lid() { return 10; } }
      function density() { return 1; }
      const sizeOf = (thing: Sized) => thing.size();
      export const answer = sizeOf(new Cube()) + new Jar().lid();`,
  });
  expect(answer).toBe(13);
  expect(text).not.toMatch(/weight|density|100/);
});

const SHAPES = {
  "main.ts": `interface Shape { readonly kind: "square" | "circle"; readonly holes: readonly number[] }
    class Compass { area(): number { return 3; } }
    const cut = (hole: number) => hole * 100;
    function areaOf({ kind, holes }: Shape, compass?: Compass): number {
      const share = 2;
      if (kind === "circle") return share * new Compass().area();
      return 4 - holes.map((hole) => cut(hole)).length - (compass?.area() ?? 0);
    }
    export const answer = areaOf({ kind: "square", holes: [] });`,
};

test("code that the objects held cannot reach is left out, with what only it names", async () => {
  const { text, answer } = await gathered(SHAPES, { "main#Shape": [{ kind: "square", holes: [] }] });
  expect(answer).toBe(4);
  expect(text).toContain("declare class Compass");
  expect(text).not.toMatch(/share|100|return 3/);
});

test("a module that does reach code that was left out stops, and gives no figure", async () => {
  const holdings = { "main#Shape": [{ kind: "square", holes: [] }] };
  const sources = { "main.ts": SHAPES["main.ts"].replace('{ kind: "square", holes', '{ kind: "circle", holes') };
  await expect(gathered(sources, holdings)).rejects.toThrow("lacks code that it needs");
});

test("a field that may change, and a list that may grow, decide nothing", async () => {
  const { answer } = await gathered(
    {
      "main.ts": `interface Tally { isOpen: boolean; readonly items: readonly number[] }
        function total(tally: Tally): number {
          const doubled = tally.items.map((item) => 2 * item);
          doubled.push(-5);
          tally.isOpen = true;
          return tally.isOpen ? doubled.map((item) => Math.abs(item))[0] : 0;
        }
        export const answer = total({ isOpen: false, items: [] });`,
    },
    { "main#Tally": [{ isOpen: false, items: [] }] },
  );
  expect(answer).toBe(5);
});
