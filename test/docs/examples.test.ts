// Runs the examples of README.md and docs/*.md against the build. Each page has a temporary folder of its own, and
// its blocks run there from top to bottom:
//
//   ```yaml file=NAME   writes a file; so does any other language, such as ```csv file=NAME. A product, basis or
//                       valuation must match its schema, unless the fence also says `invalid`.
//   ```yaml             is held to its schema if it is a whole document, which is one that starts with `product:`,
//                       `basis:` or `valuation:` (say `fragment` to opt out). Otherwise it need only be YAML.
//   ```console          holds `$ COMMAND` lines, each followed by all that it prints: standard error, then standard
//                       output. Commands go to the shell, so quotes, `>`, `cat`, `git` and a closing `\` work, and
//                       `$ cd FOLDER` lasts for the page. A line of `...` stands for any number of lines, and `...`
//                       within a line for any text. Blank lines and the width of spaces are not compared.
//                       The exit code must be 0, unless the output shown has a line that starts with `error`, or the
//                       command ends with a comment such as `# exits with 1`.
//   ```ts               runs as a module that can import "curtate". Where it has `console.log(…); // TEXT` lines, it
//                       must print those texts, in order. Say `fragment` for one that cannot run, such as a signature.
//
// Other blocks, such as ```sh and ```text, are not run.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { documentKind, readDocument } from "../../src/formats/documents/document.js";
import { CLI, folderWith, ROOT, writeFiles } from "../cli/curtate.js";

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function blocksOf(markdown) {
  return [...markdown.matchAll(/^```(\w*)(.*)\n([\s\S]*?)^```$/gm)].map(({ 1: language, 2: info, 3: text, index }) => ({
    language,
    text,
    file: /\bfile=(\S+)/.exec(info)?.[1],
    marks: info.split(/\s+/),
    line: markdown.slice(0, index).split("\n").length,
  }));
}

const tidy = (text) =>
  text
    .split("\n")
    .map((line) => line.trim().replace(/\s+/g, " "))
    .filter(Boolean);

function expectShown(actual, shown, where) {
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const pattern = tidy(shown).map((line) =>
    line === "..." ? "(.*\\n)*?" : `${line.split("...").map(literal).join(".*")}\\n`,
  );
  const lines = tidy(actual).map((line) => `${line}\n`);
  // On a mismatch, comparing the two texts gives a readable difference.
  if (!new RegExp(`^${pattern.join("")}$`).test(lines.join(""))) expect.soft(actual, where).toBe(shown);
}

/** A folder in which `curtate` is both a command and a package. */
function openSession() {
  const home = folderWith({ "bin/curtate": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n` });
  chmodSync(join(home, "bin/curtate"), 0o755);
  for (const folder of ["node_modules", "page"]) mkdirSync(join(home, folder));
  symlinkSync(ROOT, join(home, "node_modules/curtate"));
  const author = { NAME: "curtate", EMAIL: "curtate@example.com" };
  const git = Object.entries(author).flatMap(([key, text]) =>
    ["AUTHOR", "COMMITTER"].map((role) => [`GIT_${role}_${key}`, text]),
  );
  const env = { ...process.env, ...Object.fromEntries(git), PATH: join(home, "bin") + delimiter + process.env.PATH };
  return { cwd: join(home, "page"), env, encoding: "utf8" };
}

function runConsole(text, session, where) {
  const [before, ...entries] = text.replaceAll("\\\n", " ").split(/^\$ /m);
  expect(before, `${where}: a console block starts with a command`).toBe("");
  for (const entry of entries) {
    const [command, ...output] = entry.split("\n");
    const folder = /^cd (\S+)$/.exec(command)?.[1];
    if (folder) {
      session.cwd = resolve(session.cwd, folder);
      continue;
    }
    const { status, stdout, stderr } = spawnSync(command, { ...session, shell: true });
    expectShown(stderr + stdout, output.join("\n"), `${where}: ${command}`);
    const stated = /# exits with (\d)/.exec(command)?.[1];
    const allowed = stated ? [Number(stated)] : output.some((line) => line.startsWith("error")) ? [1, 2] : [0];
    expect.soft(allowed, `${where}: the exit code of ${command}\n${stderr}`).toContain(status);
  }
}

function runTypeScript(text, session, where) {
  writeFiles(session.cwd, { "example.mjs": transformSync(text, { loader: "ts" }).code });
  const { status, stdout, stderr } = spawnSync(process.execPath, ["example.mjs"], session);
  expect.soft(status, `${where}: ${stderr}`).toBe(0);
  const promised = [...text.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map((match) => match[1]);
  if (promised.length > 0) expectShown(stdout, promised.join("\n"), where);
}

async function validateYaml({ text, file, marks }, where) {
  if (marks.includes("invalid")) return;
  parse(text);
  if (marks.includes("fragment") || (!file && !/^(#.*\n)*(product|basis|valuation):/.test(text))) return;
  const source = { name: where, bytes: new TextEncoder().encode(text) };
  const kind = documentKind(source);
  if (kind) await readDocument(source, kind);
}

test.each(pages)("the examples of %s hold", async (page) => {
  const session = openSession();
  for (const block of blocksOf(read(page))) {
    const where = `${page}:${block.line}`;
    if (block.language === "yaml") await validateYaml(block, where);
    if (block.file) writeFiles(session.cwd, { [block.file]: block.text });
    else if (block.language === "console") runConsole(block.text, session, where);
    else if (block.language === "ts" && !block.marks.includes("fragment")) runTypeScript(block.text, session, where);
  }
});

test.each(pages)("the links of %s lead to files", (page) => {
  const prose = read(page).replace(/^```[\s\S]*?^```$|`.*?`/gm, "");
  const targets = [...prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map((match) => match[1]);
  expect(targets.filter((target) => !existsSync(join(ROOT, page, "..", target)))).toEqual([]);
});

test("the README lists every page", () => {
  expect(pages.filter((page) => page !== "README.md" && !read("README.md").includes(`(${page})`))).toEqual([]);
});
