import type { Range } from "../expression/syntax.js";
import type { Path } from "../formats/documents/outline.js";
import { SECTIONS } from "../product/product.js";
import { dataAt, isMapping, type OpenDocument, type Token, wordAt, YamlDraft } from "./draft.js";
import { type ExpressionScope, scopeAt } from "./expression-scope.js";
import { type Description, declarationOf, declarationsOf, describeFunction, describeName } from "./names.js";
import { referenceAt, type Workspace } from "./references.js";
import { SchemaGuide } from "./schema-guide.js";

export interface Completion extends Partial<Description> {
  readonly label: string;
  readonly kind: "key" | "value" | "file" | "name" | "built-in" | "function" | "keyword";
  /** Default: the label. */
  readonly insert?: string;
}

/** Each would replace the range. The likeliest come first. */
export interface Completions extends Range {
  readonly items: readonly Completion[];
}

/** Typed at the cursor, so that the YAML parser can say where the cursor is. */
const MARK = "curtate_cursor";
const KEY_LETTER = /[\p{L}\p{M}\d_$.]/u;
const VALUE_LETTER = /[^\s,[\]{}"']/;
const AFTER_OPERAND = /(?:[\p{L}\p{M}\d_.%)\]"'](?<!(?:^|[^\p{L}\d_])(?:if|then|else|and|or|not)))\s+$/u;
const COMPARED = /([\p{L}_][\p{L}\p{M}\d_]*)\s*[=!]=\s*(["']?)$/u;

/** What may be written at `offset`: a key, a listed value, a file, or a name that the expression there may read. */
export async function complete(document: OpenDocument, offset: number, files: Workspace): Promise<Completions> {
  const none = { start: offset, end: offset, items: [] };
  return (await keysAt(document, offset, files)) ?? (await valuesAt(document, offset, files)) ?? none;
}

async function keysAt(document: OpenDocument, offset: number, files: Workspace): Promise<Completions | undefined> {
  const { text, kind } = document;
  const word = wordAt(text, offset, KEY_LETTER);
  const colon = /^[ \t]*:/.test(text.slice(word.end)) ? "" : ": ";
  const draft = new YamlDraft(text.slice(0, word.start) + MARK + colon + text.slice(word.end));
  const path = draft.tokens.find((token) => token.isKey && token.text === MARK)?.path.slice(0, -1);
  if (!path) return undefined;
  const guide = new SchemaGuide(kind, draft.data);
  const present = dataAt(draft.data, path);
  const known = guide.keys(path).map(({ key, description }) => ({ label: key, meaning: description }));
  const items = [...known, ...(await exampleKeys(document, draft, path, files))]
    .filter(({ label }) => label !== "$schema" && !(isMapping(present) && Object.hasOwn(present, label)))
    .map((item): Completion => ({ ...item, kind: "key", insert: item.label + colon }));
  return items.length > 0 ? { ...word, items } : undefined;
}

/** An example's `parameters` and `expect` take their keys from the product. */
async function exampleKeys(
  document: OpenDocument,
  draft: YamlDraft,
  [section, , key, ...deeper]: Path,
  files: Workspace,
): Promise<Omit<Completion, "kind">[]> {
  if (section !== "examples" || deeper.length > 0) return [];
  if (key === "parameters") {
    const parameters = (await declarationsOf(document, draft, files)).filter((each) => each.section === key);
    return parameters.map((each) => ({ label: each.token.text, ...describeName(each.token.text, "product", each) }));
  }
  if (key !== "expect") return [];
  const flows = SECTIONS.flatMap((name) => draft.namesUnder([name])).map(({ text }) => `flows.${text}.epv`);
  const premiums = draft.data.premiums ? ["premium.charged", "premium.net", "premium.gross"] : [];
  const reserves = draft.namesUnder(["reserves"]).map(({ text }) => `reserves.${text}`);
  return ["epv", "sd", "variance", ...premiums, ...reserves, ...flows].map((label) => ({ label }));
}

async function valuesAt(document: OpenDocument, offset: number, files: Workspace): Promise<Completions | undefined> {
  const { text, kind } = document;
  const word = wordAt(text, offset);
  const draft = new YamlDraft(text.slice(0, word.start) + MARK + text.slice(word.end));
  const token = draft.tokens.find((each) => !each.isKey && each.text.includes(MARK));
  if (!token) return undefined;
  const scope = await scopeAt(document, draft.data, token.path, files);
  if (scope) {
    if (/^\d/.test(text.slice(word.start, word.end))) return undefined;
    return { ...word, items: await inExpression(document, draft, token, scope, files) };
  }

  const start = token.start + (/["']/.test(text[token.start] ?? "") && token.start < word.start ? 1 : 0);
  const typed = text.slice(start, offset);
  if (/[\r\n]/.test(typed)) return undefined;
  const guide = new SchemaGuide(kind, draft.data);
  const reference = referenceAt(token.path, guide);
  const shipped = reference && reference !== "file" ? files.shipped(reference) : [];
  const words = [...guide.choices(token.path), ...declaredChoices(draft, token.path), ...shipped];
  const items = [...new Set(words)].map((label): Completion => ({ label, kind: "value" }));
  if (reference) {
    const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
    for (const { name, isFolder } of await files.list(folder || ".", document.name)) {
      const suits = isFolder || /\.ya?ml$/i.test(name) === (reference !== "file");
      if (suits && !name.startsWith(".")) items.push({ label: folder + name + (isFolder ? "/" : ""), kind: "file" });
    }
  }
  return { start, end: wordAt(text, offset, VALUE_LETTER).end, items };
}

/** The values that depend on what the document declares. */
function declaredChoices(draft: YamlDraft, path: Path): string[] {
  const under = (...section: Path): string[] => draft.namesUnder(section).map(({ text }) => text);
  const [section, , key, parameter] = path;
  if (section === "examples" && key === "parameters") return under("parameters", parameter, "values");
  if (section === "reserves" && key === "flows") return SECTIONS.flatMap((each) => under(each));
  if (path.at(-1) === "by") return under("parameters");
  if (path.at(-1) !== "on") return [];
  const lives = under("lives").map((life) => `death of ${life}`);
  const deaths = lives.length > 0 ? ["first death", "last death", ...lives] : ["death"];
  return [...deaths, ...under("states"), ...under("decrements")];
}

async function inExpression(
  document: OpenDocument,
  draft: YamlDraft,
  { path, text }: Token,
  scope: ExpressionScope,
  files: Workspace,
): Promise<Completion[]> {
  const before = text.slice(0, text.indexOf(MARK));
  const keywords = (...labels: string[]): Completion[] => labels.map((label) => ({ label, kind: "keyword" }));
  const [, compared, quote] = COMPARED.exec(before) ?? [];
  const use = compared === undefined ? undefined : scope.use(compared);
  const isInText = /["']/.test(before.replace(/"[^"]*"|'[^']*'/g, ""));
  if (isInText) return quote && use?.choices ? use.choices.map((each) => ({ label: String(each), kind: "value" })) : [];
  if (AFTER_OPERAND.test(before)) return keywords("and", "or", "then", "else");

  const declarations = await declarationsOf(document, draft, files);
  const candidates = [...scope.candidates(), ...(document.kind === "basis" ? policyNamesAt(path) : [])];
  const names = [...new Set(candidates)].flatMap((label): Completion | [] => {
    const allowed = path[0] === "let" && path[1] === label ? undefined : scope.use(label);
    if (!allowed) return [];
    const declared = declarationOf(label, declarations);
    return { label, kind: declared ? "name" : "built-in", ...describeName(label, document.kind, declared, allowed) };
  });
  const functions = scope
    .functions()
    .map((each): Completion => ({ label: each.operator, kind: "function", ...describeFunction(each) }));
  return [...names, ...functions, ...keywords("if", "not")];
}

/** A basis takes any unknown name for a parameter, so its scope does not list those that every policy supplies. */
function policyNamesAt(path: Path): string[] {
  return [
    "elapsed",
    "year",
    "product",
    ...(path[0] === "transitions" && path.at(-1) === "force" ? ["time_in_state"] : []),
  ];
}
