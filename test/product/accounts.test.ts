import { expect, test } from "vitest";
import { printTree } from "../../src/expression/print.js";
import { substitute, variable } from "../../src/expression/tree.js";
import { Audit } from "../../src/node/audit.js";
import { valuationDisk } from "../../src/node/valuation-files.js";
import { formulasOf } from "../../src/product/product.js";
import { readProduct } from "../../src/product/read.js";
import { Typesetter } from "../../src/report/maths/typesetter.js";
import { html } from "../../src/report/page/html.js";
import { formulas } from "../../src/report/product/formulas.js";
import { beside, codesOf, fileOf, productOf } from "../formats/documents/reading.js";

const FILES = {
  "tariff.yaml": "basis: tariff\ninterest: 2%\nmortality: { law: constant, mu: 0.01, scale: rating }",
  "broken.yaml": "basis: broken\ninterest: 2%",
};

const SAVINGS = `
product: p
parameters: { rating: 1 }
lives: { member: {}, spouse: { age: x - 3 } }
indices: [units]
let: { funded: fund + premium }
accounts:
  fund: { frequency: 12, initial: 2 * premium, next: "funded * units[t + 1 / 12] / units[t]" }
  peak: { next: "max(peak, fund[t - 1])" }
ends_when: fund < 0
decrements: { lapse: { while: member, scale: fund / peak } }
reserves:
  tariff: { basis: tariff.yaml, flows: [maturity, level], from: 1 }
benefits:
  maturity: { at: 10, benefit: 100, while: spouse }
  surrender: { on: lapse, benefit: "fund + tariff[T]", discount: v^T }
premiums:
  level: { per_year: premium, while: member }
`;

test("accounts, indices and reserves are read into plain data", async () => {
  const product = await productOf(SAVINGS, FILES);
  expect(structuredClone(product)).toStrictEqual(product);
  expect(product).toMatchObject({
    indices: [{ name: "units" }],
    accounts: [
      { name: "fund", frequency: 12 },
      { name: "peak", frequency: 1 },
    ],
    reserves: [{ name: "tariff", basis: { name: "tariff" }, flows: ["maturity", "level"] }],
    warnings: [],
  });
  const surrender = product.flows[1].amount.tree;
  expect(surrender.args).toMatchObject([
    { kind: "series", series: "account", name: "fund", args: [] },
    { kind: "series", series: "reserve", name: "tariff", args: [{ name: "T" }] },
  ]);
  expect(printTree(substitute(surrender, { T: variable("K") }))).toBe("fund + tariff[K]");
  expect(formulasOf(product).map(({ tree }) => printTree(tree))).toEqual(
    expect.arrayContaining([
      "2 * premium",
      "(fund + premium) * units[t + 1 / 12] / units[t]",
      "fund < 0",
      "fund / peak",
      "x - 3",
      "1",
    ]),
  );
});

test("a report sets out every part of the product", async () => {
  const { markup } = html`${formulas(await Typesetter.load(), await productOf(SAVINGS, FILES), new Map())}`;
  const entries = markup.replace(/<\/h3>/g, ": ").replace(/<[^>]*>/g, "");
  expect(entries).toMatchSnapshot();
});

test("a reserve's basis may be a shipped one, and is recorded among the files read", async () => {
  const audit = new Audit();
  const text = "product: p\nreserves: { r: { basis: sult, flows: [a] } }\nbenefits: { a: { per_year: 1 } }";
  const product = await readProduct(fileOf(text), audit.watch(valuationDisk));
  expect(product.reserves[0].basis.name).toBe("sult");
  expect([...audit.namesRead]).toEqual([expect.stringMatching(/sult\.yaml$/)]);
});

test("an account's frequency may be in quotes, as a flow's may", async () => {
  const stepping = (frequency) =>
    productOf(`product: p\naccounts: { f: { frequency: "${frequency}", next: f } }\nbenefits: { a: { per_year: f } }`);
  expect((await stepping(12)).accounts[0].frequency).toBe(12);
  expect(await codesOf(stepping(0))).toEqual(["bad-value"]);
});

test("an index that nothing reads is warned of", async () => {
  const { warnings } = await productOf("product: p\nindices: [prices]\nbenefits: { a: { per_year: 1 } }");
  expect(warnings.map(({ code }) => code)).toEqual(["unused-index"]);
});

const readingAt = (time) =>
  productOf(`product: p\naccounts:\n  f:\n    next: f[${time}]\nbenefits: { a: { per_year: f } }`);

test.each(["t + 1 / 12", "k + 1", "1 + 2 * t", "(12 * t + 1) / 12"])("`next` may not read at %s", async (time) =>
  expect(await codesOf(readingAt(time))).toEqual(["account-read-ahead"]),
);

test.each(["t", "k", "t - 1", "t + 0.1 + 0.2 - 0.3", "k + 0.5", "5", "min(t + 1, k)"])(
  "`next` may read at %s, which is not always ahead",
  async (time) => expect((await readingAt(time)).accounts).toHaveLength(1),
);

test.each([
  [
    "accounts and indices",
    `product: p
parameters: { bonus: 1 }
states: [healthy, sick]
indices: [units, bonus]
let: { waived: if sick then 0 else premium }
accounts:
  fund:
    frequency: monthly
    initial: units[0]
    next: fund + waived + v
  peak:
    next: max(peak, fund[t + 1])
  pot: { initial: 1 }
ends_when: fund
premium: 1.1 * net_premium
decrements:
  lapse: { scale: -1, while: fund > 0 }
benefits:
  a:
    per_year: units + fund(t) + fund[t, k] + unit[t] + wages[t]
    until: fund
`,
  ],
  ["an end without an account", "product: p\nends_when: t > 5\nbenefits: { a: { per_year: 1 } }"],
  [
    "reserves",
    `product: p
indices: [prices]
decrements: [lapse]
reserves:
  own: { basis: tariff.yaml, flows: [death, surrender, indexed, levl, death] }
  first: { basis: tariff.yaml, flows: [a], from: 1 }
  second: { basis: tariff.yaml, flows: [b, level], from: 1, premium: charged }
  lost: { basis: lost.yaml, flows: [], premium: net }
  broken: { basis: broken.yaml }
benefits:
  death: { benefit: "own[K]", discount: v^T }
  surrender: { on: lapse, benefit: 1, discount: v^T }
  indexed: { per_year: "prices[t]" }
  a: { per_year: "second[t]" }
  b: { per_year: "first[t]" }
  c: { per_year: own }
premiums:
  level: { per_year: premium }
`,
  ],
])("diagnostics for %s", async (_, text) =>
  expect(await beside(text, (content) => productOf(content, FILES))).toMatchSnapshot(),
);
