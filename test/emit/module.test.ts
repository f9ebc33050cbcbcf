import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { loadEmission, loadEngine } from "../../src/node/emit.js";
import { curtate, folderWith, writeFiles } from "../cli/curtate.js";
import { expectAgreement } from "./agreement.js";
import { compilerFaults, exportsOf } from "./modules.js";

const engine = await loadEngine();

const PRODUCT = `product: cover
parameters:
  n: { type: integer, min: 1, max: 40 }
  amount: 1000
  smoker: { values: [S, N], default: N }
benefits:
  death: { when: K < n, benefit: 'amount * (if smoker == "S" then 0.5 else 1)', discount: v^(K + 1) }
premiums:
  level: { per_year: premium, until: n }
`;
const BASIS = "basis: tiny\ninterest: 25%\nmortality: { table: tables/q.csv }\n";
const TINY = { "p.yaml": PRODUCT, "b.yaml": BASIS, "tables/q.csv": "age,qx\n98,0.25\n99,0.5\n100,1\n" };

/** Emits p.yaml on b.yaml, with pricing.yaml if there is one. */
async function emitted(files) {
  const folder = folderWith({ ...TINY, ...files });
  const pricing = files["pricing.yaml"] && join(folder, "pricing.yaml");
  const emission = await loadEmission({ product: join(folder, "p.yaml"), basis: join(folder, "b.yaml"), pricing });
  const { text } = emitModule(emission, engine);
  return { ...emission, text, module: exportsOf(text) };
}

function codeOf(step) {
  try {
    step();
  } catch (error) {
    return error.diagnostics[0].code;
  }
}

test("the figures of a three-age table are those worked by hand", async () => {
  const { module } = await emitted({});
  // A = 0.8 × 0.25 + 0.64 × 0.75 × 0.5 = 0.44, and ä = 1 + 0.8 × 0.75 = 1.6.
  const { epv, flows, premium } = module.value({ age: 98, n: 2 });
  expect(flows.death.epv).toBeCloseTo(440, 9);
  expect(premium.net).toBeCloseTo(275, 9);
  expect(epv).toBeCloseTo(0, 9);
  expect(module.value({ age: 98, n: 2, elapsed: 1, premium: 275 }).epv).toBeCloseTo(400 - 275, 9);
  expect(module.value({ age: 98, n: 2, smoker: "S" }).flows.death.epv).toBeCloseTo(220, 9);
});

test("bad inputs are refused, and leave no trace on the next call", async () => {
  const { module } = await emitted({});
  const good = { age: 98, n: 2 };
  const first = module.value(good);
  const refusals = [
    [undefined, "bad-option"],
    [{ n: 2 }, "bad-option"],
    [{ ...good, age: "98" }, "bad-option"],
    [{ ...good, elapsed: Number.NaN }, "bad-option"],
    [{ age: 98 }, "missing-parameter"],
    [{ ...good, n: 2.5 }, "bad-parameter"],
    [{ ...good, n: 41 }, "bad-parameter"],
    [{ ...good, amount: Number.NaN }, "bad-parameter"],
    [{ ...good, amount: null }, "bad-parameter"],
    [{ ...good, smoker: "Y" }, "bad-parameter"],
    [{ ...good, parameters: { amount: 5 } }, "unknown-input"],
    [JSON.parse('{ "age": 98, "n": 2, "__proto__": 1 }'), "unknown-input"],
  ];
  expect(refusals.map(([inputs]) => codeOf(() => module.value(inputs)))).toEqual(refusals.map(([, code]) => code));
  expect(() => module.value({ ...good, amout: 1 })).toThrow("Did you mean `amount`?");
  expect(() => module.value({ ...good, age: 50 })).toThrow(module.CurtateError);
  expect(module.value({ ...good, elapsed: 1 }).warnings[0].code).toBe("premium-on-valuation-basis");
  expect(module.value(good)).toEqual(first);
  expect(module.value(Object.create(good))).toEqual(first);
});

const AGES = Array.from({ length: 80 }, (_, at) => 30 + at);
const EVERYTHING = {
  "p.yaml": `product: everything
parameters:
  n: 15
  größe: { values: [1, 2], default: 2 }
  constructor: 3
  band: { values: [low, high], default: low }
tables:
  share: [0, 0.3, 0.6, 0.9]
  load: { file: load.csv, keys: [band, size], value: rate }
decrements: { lapse: { until: n } }
premium: 12 * round(1.1 * gross_premium / 12, 2)
benefits:
  death:
    when: 0.5 < T <= n and not (J == 3 or K != K)
    benefit: 1e5 * load[band, größe] * max(1 - T / n, 0.2) + annuity_due(ceil(T), 2) + min(premium * K, 900)
    discount: v^T
    frequency: 4
  late: { benefit: 1, discount: "v^min(T, 16)" }
  2nd: { on: lapse, benefit: "share[min(K, 3)] * premium - -constructor", discount: v^T }
premiums:
  level: { per_year: premium, frequency: 12, until: n, timing: apportionable }
expenses:
  renewal: { per_year: 60 * 1.02^k + exp(-t) + sqrt(abs(ln(x))), until: n, timing: continuous }
`,
  "load.csv": "band,size,rate\nlow,1,1\nlow,2,1.1\nhigh,1,1.2\nhigh,2,1.4\n",
  "b.yaml": `basis: cases
interest: { spot: { 1: 1%, 5: 2%, 10: 3% }, interpolation: linear }
mortality:
  by: sex
  cases:
    M: { table: m.csv, scale: rating, improvement: { rate: 1%, base_year: 2010 } }
    F: { force: "0.00005 * 1.09^age * (if duration < 2 then 0.8 else 1)", extra: [0.001, 0] }
decrements: { lapse: { rate: "max(10% - 2% * k, 2%)", frequency: 12 } }
parameters: { rating: 110% }
`,
  "m.csv": `age,qx\n${AGES.map((age) => `${age},${age === 33 ? "" : 0.00004 * 1.095 ** age}`).join("\n")}\n`,
  "pricing.yaml": `basis: pricing
interest: { forward: [1%, 2%] }
mortality: { law: gompertz, B: 0.00005, c: 1.09, fractional: balducci }
decrements: { lapse: { rate: [5%, 3%] } }
`,
};
const PERCENTILE = { "p.yaml": `${PRODUCT}premium: { no_loss: 95%, lives: 100 }\n`, "b.yaml": BASIS };

test("look-ups, curves, cases, improvement and a pricing basis all carry over", async () => {
  const emission = await emitted(EVERYTHING);
  const { module } = emission;
  expectAgreement(module, emission, { age: 40, year: 2020 }, { sex: "M" });
  expectAgreement(module, emission, { age: 40.3, selected: 40, elapsed: 2.6 }, { sex: "F", band: "high", größe: 1 });
  expectAgreement(module, emission, { age: 50, year: 2001, premium: 700 }, { sex: "M", rating: 2, constructor: 9 });
  expect(codeOf(() => module.value({ age: 40, sex: "M" }))).toBe("missing-year");
  // The table's empty cell is still an error, and not a zero.
  expect(() => module.value({ age: 31, year: 2020, sex: "M" })).toThrow(/age 33/);
});

test("the search for a percentile premium is there only for a product that has one", async () => {
  const emission = await emitted(PERCENTILE);
  expectAgreement(emission.module, emission, { age: 98 }, { n: 2 });
  expect(emission.text).toContain("class Distribution");
  expect((await emitted({})).text).not.toContain("class Distribution");
});

test("a module on a table has none of the code for what its documents lack", async () => {
  const { text } = await emitted({});
  expect(text).not.toMatch(
    /^(class (Encloser|Profile|Curve|Makeham|Account|PolicyRate|Variants)|function paymentsPass)\b/m,
  );
  expect(text.split("\n").length).toBeLessThan(4600);
});

test("a multiplier with no value is refused where anything is paid, even if the payments cancel", async () => {
  const product = (amount) => `product: p
parameters: { n: 2, share: 1 }
benefits: { income: { per_year: "(${amount}) / share", until: n } }`;
  const basis = "basis: b\ninterest: 0%\nmortality: { table: tables/q.csv }\n";
  // 3 is paid for certain, and then -4 with a chance of 0.75.
  const { module } = await emitted({ "p.yaml": product("3 - 7 * k"), "b.yaml": basis });
  expect(module.value({ age: 98 }).epv).toBe(0);
  expect(codeOf(() => module.value({ age: 98, share: 0 }))).toBe("not-finite");
  expect(module.value({ age: 98, share: 0, n: 0 }).epv).toBe(0);
});

const AWKWARD = [
  "*/ throw 1; /*",
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it must not become a template
  "`${oops}` \"double\" 'single' \\",
  "one\nthrow 2;\rthrow 3;\u2028throw 4;\u2029throw 5; \u202e",
  "@ts-expect-error",
  "</script><!-- *\u200b/",
];

function awkwardFiles(text) {
  const written = JSON.stringify(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);
  const about = `title: ${written}\ndescription: ${written}\n`;
  return {
    "p.yaml": `product: p\n${about}parameters:
  kind: { values: [${written}, plain], default: ${written}, description: ${written} }
benefits:
  death: { description: ${written}, benefit: 'if kind == "plain" then 1 else if kind == "*/" then 0 else 2', discount: 1 }
`.replace(", plain]", ', plain, "*/"]'),
    "b.yaml": about + BASIS,
  };
}

test.each(AWKWARD)("%j stays text", async (awkward) => {
  const { module, text } = await emitted(awkwardFiles(awkward));
  expect(module.value({ age: 98, kind: awkward }).epv).toBeCloseTo(2, 12);
  expect(module.value({ age: 98, kind: "plain" }).epv).toBeCloseTo(1, 12);
  expect(text).not.toMatch(/[\r\u2028\u2029\u202e]|<\/script|<!--/);
});

test("these modules compile, and their types catch a caller's slips", async () => {
  const folder = folderWith({
    "caller.ts": `import { CurtateError, type Diagnostic, type PolicyInputs, value } from "./m0.js";
      import { value as valueCases } from "./m1.js";
      const inputs: PolicyInputs = { age: 40, n: 2, smoker: "S", premium: 5, elapsed: 1 };
      export const figures: number[] = [value(inputs).flows.death.epv, value(inputs).premium.charged];
      export const faultsOf = (error: CurtateError): readonly Diagnostic[] => new CurtateError(error.diagnostics).diagnostics;
      valueCases({ age: 40, sex: "F", year: 2020, selected: 39, größe: 1, constructor: 1 }).flows["2nd"];
      // @ts-expect-error
      valueCases({ age: 40, constructor: 1 });
      // @ts-expect-error
      value({ age: 40 });
      // @ts-expect-error
      value({ age: 40, n: 2, smoker: "Y" });
      // @ts-expect-error
      value({ age: 40, n: 2, year: 2020 });
      // @ts-expect-error
      value(inputs).flows.deth;`,
  });
  for (const [at, files] of [{}, EVERYTHING, PERCENTILE, awkwardFiles(AWKWARD.join("\n"))].entries()) {
    writeFiles(folder, { [`m${at}.ts`]: (await emitted(files)).text });
  }
  expect(compilerFaults(folder)).toBe("");
});

test("a parameter may be called `year`, unless the basis needs the policy's own", async () => {
  const product = "product: p\nparameters: { year: 1 }\nbenefits: { death: { benefit: year, discount: 1 } }";
  expect((await emitted({ "p.yaml": product })).module.value({ age: 98, year: 7 }).epv).toBeCloseTo(7, 12);
  const improved = BASIS.replace(" }", ", improvement: { rate: 1%, base_year: 2010 } }");
  await expect(emitted({ "p.yaml": product, "b.yaml": improved })).rejects.toThrow("input-clash");
});

test("the command records each source's hash, and writes the same bytes from any folder", () => {
  const [here, there] = [folderWith(TINY), folderWith(TINY)];
  expect(curtate("emit p.yaml --basis b.yaml --pricing ./b.yaml --out m.ts", here)).toMatchObject({
    status: 0,
    stdout: "",
  });
  const text = readFileSync(join(here, "m.ts"), "utf8");
  const hash = (name) => createHash("sha256").update(TINY[name]).digest("hex");
  const listed = [...text.matchAll(/^\/\/ {3}(\w+(?: table)?) +([\da-f]{64}) {2}(.*)$/gm)].map((line) => line.slice(1));
  const sources = [
    ["product", "p.yaml"],
    ["basis", "b.yaml"],
    ["basis table", "tables/q.csv"],
    ["pricing", "b.yaml"],
    ["pricing table", "tables/q.csv"],
  ];
  expect(listed).toEqual(sources.map(([role, name]) => [role, hash(name), name]));
  const basis = join(there, "b.yaml");
  expect(curtate(["emit", "../p.yaml", "--basis", basis, "--pricing", basis], join(there, "tables")).stdout).toBe(text);
});

test("the command writes nothing for a basis that cannot serve, or over a document", () => {
  const folder = folderWith({ ...TINY, "lapses.yaml": `${PRODUCT}decrements: [lapse]\n` });
  const lacking = curtate("emit lapses.yaml --basis b.yaml --out m.ts", folder);
  expect([lacking.status, existsSync(join(folder, "m.ts"))]).toEqual([1, false]);
  expect(lacking.stderr).toContain("missing-decrement");
  expect(curtate("emit p.yaml --basis b.yaml --out p.yaml", folder).status).toBe(2);
  expect(readFileSync(join(folder, "p.yaml"), "utf8")).toBe(PRODUCT);
});
