import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../cli/curtate.js";

export const DOCS = readdirSync(join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
export const PAGES = ["README.md", "CONTRIBUTING.md", ...DOCS];

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

const FENCED = /^```(\w*)(.*)\n([\s\S]*?)^```$/gm;

export const proseOf = (page) => read(page).replace(FENCED, "");

export function blocksOf(page) {
  const markdown = read(page);
  return [...markdown.matchAll(FENCED)].map(({ 1: language, 2: info, 3: text, index }) => ({
    language,
    text,
    file: /\bfile=(\S+)/.exec(info)?.[1],
    invalid: info.split(/\s+/).includes("invalid"),
    where: `${page}:${markdown.slice(0, index).split("\n").length}`,
  }));
}
