import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, curtate, folderWith, writeFiles } from "./curtate.js";

// At 99 the benefit is worth 0.5 × 0.8 + 0.5 × 0.64 = 0.72.
const REPOSITORY = {
  "products/p.yaml": `product: p
benefits:
  death: { benefit: 1, discount: v^(K + 1) }
examples:
  - { basis: ../bases/b.yaml, age: 99, expect: { epv: 0.72 } }
`,
  "bases/b.yaml": "basis: b\ninterest: 25%\nmortality: { table: ../tables/q.csv }\n",
  "tables/q.csv": "age,qx\n98,0.25\n99,0.5\n100,1\n",
  "v.yaml": "valuation: v\nproducts: [products/*.yaml]\nbases: [bases/b.yaml]\ngrid: { age: [98, 99] }\n",
};

const changed = (file, from, to) => ({ [file]: REPOSITORY[file].replace(from, to) });
const check = (changes, flags = "") => curtate(`check ${flags}`, folderWith({ ...REPOSITORY, ...changes }));
const report = (changes, flags = "") => JSON.parse(check(changes, `${flags} --format json`).stdout);

describe("check", () => {
  test("finds our documents among other YAML", () => {
    const { stdout, stderr, status } = check({
      "compose.yml": "services:\n  web: { image: nginx }\n",
      "shop.yaml": "product: kettle\nprice: 30\n",
      "chart.yaml": "{{ if .broken }}\n\t: [",
      "node_modules/x/p.yaml": "product: x\nbenefits: 1",
      ".cache/p.yaml": "product: x\nbenefits: 1",
    });
    expect({ stdout, stderr, status }).toEqual({
      stdout: "Checked 1 product, 1 basis, 1 valuation, 1 example: no faults. Skipped 3 other YAML files.\n",
      stderr: "",
      status: 0,
    });
  });

  test.each([
    ["a figure that moved", changed("products/p.yaml", "0.72", "0.73"), "products/p.yaml", /is 0.72, but/],
    ["a digit too many", changed("products/p.yaml", "0.72", "0.70"), "products/p.yaml", /± 0.005/],
    ["an unknown result", changed("products/p.yaml", "epv", "flows.death.evp"), "products/p.yaml", /flows.death.epv/],
    ["a bad option", changed("products/p.yaml", "age: 99", "age: 99, parameters: { z: 1 }"), "products/p.yaml", /`z`/],
    ["a misspelt first key", changed("products/p.yaml", "product:", "prodcut:"), "products/p.yaml", /prodcut/],
    ["broken YAML", changed("products/p.yaml", "1) }", "1)"), "products/p.yaml", /yaml/i],
    ["a missing table", changed("bases/b.yaml", "q.csv", "qx.csv"), "bases/b.yaml", /tables\/q.csv/],
    ["an unknown product", changed("v.yaml", "products/*.yaml", "whole-lfe"), "v.yaml", /`whole-life`/],
    ["a missing policy file", changed("v.yaml", /grid.*/, "policies: { file: book.csv }"), "v.yaml", /book.csv/],
    ["an age that the table lacks", changed("v.yaml", "98", "60"), "bases/b.yaml", /60/],
    ["a large grid past the table", changed("v.yaml", "[98, 99]", "{ from: 99, to: 120, step: 0.001 }"), /./, /120/],
    [
      "a decrement that the basis lacks",
      { "products/q.yaml": "product: q\ndecrements: [lapse]\nbenefits:\n  death: { benefit: 1, discount: v^T }" },
      /yaml$/,
      /lapse/,
    ],
  ])("reports %s", (_, changes, file, cause) => {
    const { passed, diagnostics } = report(changes);
    expect(passed).toBe(false);
    expect(diagnostics[0].file).toMatch(file);
    expect(diagnostics.map(({ code, message, hint }) => [code, message, hint]).join()).toMatch(cause);
  });

  test("reports a product that no policy could be valued on, though it has no example", () => {
    const flows =
      "benefits: { death: { benefit: 1, discount: v^T } }\npremiums: { p: { per_year: net_premium, until: h } }";
    const product = `product: z\nparameters: { h: { type: integer, min: 5 } }\ndecrements: [lapse]\n${flows}\n`;
    expect(report({ "z.yaml": product }).diagnostics).toMatchObject([{ code: "circular-premium", line: 5 }]);
    expect(report({ "z.yaml": product.replace("net_", "") }).diagnostics).toEqual([]);
  });

  test.each([
    ["amuont: 2", ["Did you mean `amount`?"]],
    ["amount: 2, amounts: 3", []],
    ["inflation: 2%", []],
  ])("with `run`, warns of a basis's parameter only if it looks misspelt: %s", (given, hints) => {
    const changes = {
      ...changed(
        "products/p.yaml",
        /benefits:(.*)benefit: 1(.*)examples:.*/s,
        "parameters: { amount: 1 }\nbenefits:$1benefit: amount$2",
      ),
      "bases/b.yaml": `${REPOSITORY["bases/b.yaml"]}parameters: { ${given} }\n`,
    };
    expect(report(changes).diagnostics.map(({ hint }) => hint)).toEqual(hints);
    const { stderr } = curtate("run v.yaml", folderWith({ ...REPOSITORY, ...changes }));
    expect(stderr.match(/(?<=hint: ).*/g) ?? []).toEqual(hints);
  });

  test("goes on after a fault, and reports each once", () => {
    const { diagnostics } = report({ ...changed("bases/b.yaml", "25%", "25"), "z.yaml": "product: z\nbenefits: 1" });
    expect(diagnostics.map(({ file }) => file)).toEqual(["bases/b.yaml", "z.yaml"]);
  });

  test("--strict fails on a warning, though not for a parameter that a basis reads", () => {
    const spare = changed("products/p.yaml", "benefits:", "parameters: { rating: 1 }\nbenefits:");
    expect([check(spare).status, check(spare, "--strict").status]).toEqual([0, 1]);
    expect(check({ ...spare, ...changed("bases/b.yaml", " }", ", scale: rating }") }, "--strict").status).toBe(0);
  });

  test("a valuation may leave its policies to the command line", () => {
    expect(report(changed("v.yaml", /grid.*/, "")).passed).toBe(true);
  });

  test("fails where there is nothing to check, and on a named file that is not ours", () => {
    expect(curtate("check", folderWith())).toMatchObject({ status: 1, stderr: expect.stringContaining("no product") });
    expect(report({}, "tables/q.csv nowhere").diagnostics.map(({ code }) => code)).toEqual([
      "wrong-document",
      "missing-file",
    ]);
  });

  test("--format github gives one escaped annotation a fault", () => {
    const text = REPOSITORY["products/p.yaml"].replace("0.72 }", '0.73 }, source: "5%\\n::error::mine"');
    const { stdout, status } = check(
      { "products/a,b.yaml": text.replace("product: p", "product: a") },
      "--format github",
    );
    expect(status).toBe(1);
    expect(stdout.split("\n").filter((line) => line.startsWith("::"))).toEqual([
      expect.stringMatching(
        /^::error file=\S*products\/a%2Cb.yaml,line=5,col=\d+,.*title=example-failed::.*5%25%0A: :e/,
      ),
    ]);
  });

  test("--watch checks again when a table changes, goes missing or a document appears", async () => {
    const folder = folderWith({ ...REPOSITORY, ...changed("bases/b.yaml", "q.csv", "later.csv") });
    const child = spawn(process.execPath, [CLI, "check", "products", "--watch"], { cwd: folder });
    onTestFinished(() => child.kill());
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const until = async (text) => {
      for (;;) {
        const { value, done } = await lines.next();
        if (done || value.includes(text)) return value;
      }
    };
    expect(await until("1 error")).toBeDefined();
    writeFiles(folder, { "tables/later.csv": REPOSITORY["tables/q.csv"] });
    expect(await until("no faults")).toBeDefined();
    writeFiles(folder, { "tables/later.csv": REPOSITORY["tables/q.csv"].replace("0.5", "0.9") });
    expect(await until("1 error")).toBeDefined();
    writeFiles(folder, { "products/new/q.yaml": "product: q\nbenefits:\n  death: { benefit: 1, discount: v^T }" });
    expect(await until("2 products")).toBeDefined();
  });
});
