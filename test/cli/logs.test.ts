import { expect, test } from "vitest";
import { MODELS, valuationText } from "../batch/fixtures.js";
import { curtate, folderWith } from "./curtate.js";

/** What the runners of GitHub and Azure take for a command. */
const COMMAND = /^\s*::|##(vso)?\[/m;

function run(book, rest = "", flags = "") {
  const valuation = valuationText(`policies: { file: book.csv }\n${rest}`);
  return curtate(`run v.yaml ${flags}`, folderWith({ ...MODELS, "v.yaml": valuation, "book.csv": book }));
}

test.each([
  ['"4\n::error::mine"', "`4 ::error::mine` is not a number"],
  ["##[error]mine", "`## [error]mine` is not a number"],
  ["##vso[task.complete]", "`## vso[task.complete]` is not a number"],
])("the bad cell %j is quoted on one line, and is no command", (cell, message) => {
  const { status, stderr } = run(`age,sum_assured\n${cell},1\n`);
  expect(status).toBe(1);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(COMMAND);
});

test("nor is a heading, or a group's name, which JSON still gives whole", () => {
  const book = 'age,sum_assured,office,"x\n::error::y ##[error]z"\n40,1,##[error]mine,a\n40,1,::error::mine,a\n';
  const text = run(book, "group_by: [office]");
  expect(text.status).toBe(0);
  expect(text.stdout + text.stderr).not.toMatch(COMMAND);
  const { stdout } = run(book, "group_by: [office]", "--json");
  expect(stdout).not.toMatch(COMMAND);
  expect(JSON.stringify(JSON.parse(stdout))).toContain('"##[error]mine"');
});

test("nor is a document's line, or a hint that quotes it", () => {
  const example = '{ basis: basis.yaml, age: 40, source: "a\\n::error::b ##[error]c", expect: { epv: 9 } }';
  const folder = folderWith({ ...MODELS, "pension.yaml": `${MODELS["pension.yaml"]}examples: [${example}]\n` });
  const { stderr } = curtate("check pension.yaml", folder);
  expect(stderr).toContain("example-failed");
  expect(stderr).not.toMatch(COMMAND);
});

test("an annotation has its place in its message, and only the escapes that the runner decodes", () => {
  const folder = folderWith({ "z.yaml": `${MODELS["pension.yaml"]}"a\\tb%": 1\n` });
  const { stdout } = curtate("check --format github", folder);
  expect(stdout).toMatch(/^::error file=\S*z.yaml,line=5,[^:]*::\S*z.yaml:5:1: .*`a\tb%25`/);
  expect(stdout).not.toMatch(/%(?!25|0A|0D)/);
});
