import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { loadBasis, loadProduct, value } from "../../src/index.js";
import { CLI, curtate, folderWith } from "./curtate.js";

const json = (line, cwd) => JSON.parse(curtate(`${line} --json`, cwd).stdout);
const TABLE = "age,qx\n98,0.25\n99,0.5\n100,1\n";

describe("value", () => {
  test("--json prints the library's object, with every option passed on", async () => {
    const options = {
      ...{ age: 41, selected: 40, elapsed: 2, parameters: { n: 20, m: 4 }, method: "expectation" },
      ...{ moments: 3, cdf: [0.4, 0.5], quantiles: [0.5, 0.995], accumulate: 20, lives: 1000 },
    };
    const flags =
      "--age 41 --selected 40 --elapsed 2 --set n=20 --set m=4 --method expectation " +
      "--moments 3 --cdf 0.4 --cdf 0.5 --quantiles 50%,99.5% --accumulate 20 --lives 1_000";
    const expected = value(await loadProduct("endowment"), await loadBasis("sssm"), options);
    expect(json(`value endowment --basis sssm ${flags}`)).toEqual(JSON.parse(JSON.stringify(expected)));
  });

  test("the table shows the inputs with their defaults, and the published figure", () => {
    const { stdout, stderr, status } = curtate("value life-annuity --basis ilt --age 55");
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toContain("age = 55, amount = 1, m = 1, timing = due");
    expect(stdout).toMatch(/^annuity +12\.27581 /m);
  });

  test("term insurance and a pure endowment, as a package, are an endowment", () => {
    const both = json("value term pure-endowment --basis sult --age 50 --set n=10");
    const endowment = json("value endowment --basis sult --age 50 --set n=10");
    expect(both.epv).toBeCloseTo(0.61643, 5);
    expect(both.variance).toBeCloseTo(endowment.variance, 12);
  });

  test("--approximation and --mean-only", () => {
    // Woolhouse's two terms: the annuity-due at 60 in the Standard Ultimate Life Table, less 11/24.
    const { epv } = json("value life-annuity --basis sult --age 60 --set m=12 --approximation woolhouse2");
    expect(epv).toBeCloseTo(14.9041 - 11 / 24, 4);
    expect(json("value whole-life --basis sult --age 60 --mean-only")).not.toHaveProperty("variance");
  });

  test.each([
    ["--interest 25% --mortality q.csv"],
    ["--basis sult --interest 0.25 --mortality q.csv"],
    ["--basis by-sex.yaml --mortality q.csv"],
    ["--interest spot.csv --mortality q.csv"],
  ])("%s stands for a basis", (flags) => {
    const folder = folderWith({
      "q.csv": TABLE,
      "spot.csv": "term,rate\n1,0.25\n2,0.25\n3,0.25\n",
      "by-sex.yaml": "basis: b\ninterest: 25%\nmortality: { by: sex, cases: { F: { law: constant, mu: 1 } } }",
    });
    // 0.5 × 0.8 + 0.5 × 0.64
    expect(json(`value whole-life --age 99 ${flags}`, folder).epv).toBeCloseTo(0.72, 12);
  });

  test("--interest and --mortality take what a basis file would", () => {
    const flags = ["--interest", "{ force: 0.06 }", "--mortality", "{ law: constant, mu: 0.04 }"];
    const { stdout } = curtate(["value", "whole-life-continuous", "--age", "30", ...flags, "--json"]);
    expect(JSON.parse(stdout).epv).toBeCloseTo(0.04 / (0.04 + 0.06), 10);
  });

  test("a warning goes to standard error, and the result still to standard output", () => {
    const folder = folderWith({
      "p.yaml": "product: p\nparameters: { spare: 1 }\nbenefits:\n  death: { benefit: 1, discount: 1 }",
    });
    const { stdout, stderr, status } = curtate("value p.yaml --basis sult --age 40 --json", folder);
    expect([status, stderr]).toEqual([0, expect.stringContaining("warning[unused-parameter]")]);
    expect(JSON.parse(stdout).epv).toBeCloseTo(1, 10);
  });
});

describe("every command", () => {
  const commands = [...curtate("--help").stdout.matchAll(/^ {2}([a-z]+) {2,}[A-Z]/gm)].map((match) => match[1]);

  test("is listed", () => expect(commands).toEqual(expect.arrayContaining(["value", "run", "check", "list"])));

  test.each(commands)("%s has help with an example", (command) => {
    const { stdout, status } = curtate(`${command} --help`);
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\\n {2}curtate ${command}\\b`));
    expect(curtate(`help ${command}`).stdout).toBe(stdout);
  });

  test.each([
    ["", 2, "Usage"],
    ["valeu", 2, "Did you mean value?"],
    ["value term --basis sult", 2, "--age"],
    ["value term --age 40", 2, "--basis"],
    ["value term --age 40 --interest 4%", 2, "--mortality"],
    ["value term --age 40 --interest 4% --mortality sult", 2, "--basis sult"],
    ["value term --basis sult --age forty", 2, "Write a number"],
    ["value term --basis sult --age 40 --age 50", 2, "--age is given twice"],
    ["value term --basis sult --age 40 --set n", 2, "name=value"],
    ["value term --basis sult --age 40 --set n=20,m=12", 2, "its own --set"],
    ["value term --basis sult --age 40 --set n=20 --set n=10", 2, "already set"],
    ["value term --basis sult --age 40 --set n=20 m=12", 2, "--set m=12"],
    ["value term --basis sult --age 40 --set n=20 --cdf 100,000", 2, "100_000"],
    ["value term --basis sult --age 40 --jsn", 2, "Did you mean --json?"],
    ["schema products", 2, "product, basis, valuation"],
    ["value trem --basis sult --age 40", 1, "Did you mean `term`?"],
    ["value term --basis sult --age 40", 1, "`n`"],
    ["value term --basis sult --age 40 --set n=20 --set __proto__=1", 1, "__proto__"],
    ["value term --basis sult --age 40 --set n=20 --interest 4", 1, "4%"],
    ["value term --basis sult --age 40 --set n=20 --quantiles 95", 1, "95"],
    ["list trem", 1, "Did you mean `term`?"],
  ])("`curtate %s` exits with %i, and says why on standard error alone", (line, code, cause) => {
    const { stdout, stderr, status } = curtate(line);
    expect({ stdout, stderr, status }).toEqual({ stdout: "", stderr: expect.stringContaining(cause), status: code });
    expect(stderr).not.toMatch(/^\s+at |internal/m);
  });

  test("ends quietly when its reader has gone", async () => {
    const child = spawn(process.execPath, [CLI, "list"]);
    child.stdout.destroy();
    const stderr = child.stderr.toArray();
    expect([(await once(child, "close"))[0], await stderr]).toEqual([0, []]);
  });
});

test("list shows the shipped names, and prints one", () => {
  expect(curtate("list").stdout).toMatch(/^deferred-term +amount u n m +Deferred term/m);
  expect(json("list").bases.map(({ name }) => name)).toEqual(expect.arrayContaining(["ilt", "sssm", "sult"]));
  expect(curtate("list endowment").stdout).toMatch(/^product: endowment\n/);
});

test.each(["product", "basis", "valuation"])("schema %s prints that schema", (kind) => {
  expect(JSON.parse(curtate(`schema ${kind}`).stdout).required).toContain(kind);
});
