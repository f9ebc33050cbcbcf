// Holds the manual's prose to the project: what it names must exist, and what exists must be named.
import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { shipped } from "../../src/node/shipped.js";
import { curtate, ROOT } from "../cli/curtate.js";
import { DOCS, PAGES, proseOf, read } from "./pages.js";

const found = (text, pattern) => [...new Set([...text.matchAll(pattern)].map((match) => match[1]))];
const spansOf = (page) => found(proseOf(page), /`([^`]+)`/g);

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  return found(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

test.each(PAGES)("the links of %s lead to files and headings", (page) => {
  const links = found(proseOf(page).replace(/`[^`]+`/g, ""), /\]\((?!https?:)([^)]+)\)/g);
  const broken = links.filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path ? posix.join(page, "..", path) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

test.each(PAGES)("the source files and npm scripts that %s names exist", (page) => {
  const paths = spansOf(page).filter((span) => /^(src|test|scripts|bench|schemas|docs)\/[a-z\d/.-]*$/.test(span));
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
  const { scripts } = JSON.parse(read("package.json"));
  expect(found(read(page), /\bnpm (?:run |(?=start|test))([\w:]+)/g).filter((name) => !scripts[name])).toEqual([]);
});

test("the README lists every page", () => {
  expect(DOCS.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the index lists every other page", () => {
  const unlisted = DOCS.filter((page) => !read("docs/index.md").includes(`(${posix.basename(page)})`));
  expect(unlisted).toEqual(["docs/index.md"]);
});

const manual = DOCS.map(read).join("\n");

test("the manual has every command and flag, and no flag that there is not", () => {
  const commands = found(curtate("--help").stdout.split("Commands:")[1], /^ {2}(?!help|curtate)([a-z]+) /gm);
  expect(commands).toContain("value");
  expect(commands.filter((name) => !read("docs/commands.md").includes(`[\`${name} `))).toEqual([]);

  const help = commands.map((name) => curtate(["help", name]).stdout).join("\n");
  const flags = found(help, /^ +(?:-\w, )?(--(?!help)[a-z-]+)/gm);
  // The page on tables says once that each key which chooses within a file is also a flag.
  const keys = spansOf("docs/tables.md").map((key) => `--${key}`);
  const written = found(manual, /(--[a-z][a-z-]*)/g);
  expect(flags.filter((flag) => !written.includes(flag) && !keys.includes(flag))).toEqual([]);

  const ours = PAGES.flatMap(spansOf).filter((span) => /^(--|curtate )/.test(span));
  const known = [...flags, "--help", "--version"];
  expect(found(ours.join(" "), /(--[a-z][a-z-]*)/g).filter((flag) => !known.includes(flag))).toEqual([]);
});

/** Each key that a schema allows, and each word that it offers as a value. */
function wordsOf(schema) {
  if (typeof schema !== "object" || schema === null) return [];
  const choices = Array.isArray(schema.enum) ? schema.enum.map(String) : [];
  const { not: _forbidden, ...parts } = schema;
  return [...Object.keys(schema.properties ?? {}), ...choices, ...Object.values(parts).flatMap(wordsOf)];
}

test.each([
  ["product", ["language", "notation", "library"]],
  ["basis", ["bases", "paths", "tables"]],
  // A scenario's interest takes any form that a basis's does.
  ["valuation", ["valuations", "paths", "language", "bases"]],
])("every key and choice of a %s is in its pages", (kind, names) => {
  const text = names.map((name) => read(`docs/${name}.md`)).join("\n");
  // A word counts as code on its own, as a key, as the choice in `key: choice`, or at the start of a table's cell.
  const forms = [/`([^`\n]+)`/g, /([\w-]+):/g, /`\w+: ([\w-]+)`/g, /\| (\w+) /g];
  const written = new Set(forms.flatMap((form) => found(text, form)));
  const words = new Set(wordsOf(JSON.parse(read(`schemas/${kind}.schema.json`))));
  expect([...words].filter((word) => /^[a-z]\w+/.test(word) && !written.has(word))).toEqual([]);
});

test("every shipped product and basis is in the manual", () => {
  const names = [...shipped("product").keys(), ...shipped("basis").keys()];
  const listed = (name) => [name, name.replace(/-continuous$/, "")].some((one) => manual.includes(`\`${one}\``));
  expect(names.filter((name) => !listed(name))).toEqual([]);
});
