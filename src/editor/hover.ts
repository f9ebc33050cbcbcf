import { CurtateError } from "../diagnostics/error.js";
import { builtIn } from "../expression/functions.js";
import type { Range } from "../expression/syntax.js";
import { KEYWORDS } from "../expression/tokens.js";
import { type OpenDocument, type Token, wordAt, YamlDraft } from "./draft.js";
import { scopeAt } from "./expression-scope.js";
import {
  type Declaration,
  type Description,
  declarationOf,
  declarationsOf,
  describeFunction,
  describeName,
} from "./names.js";
import { referenceAt, type Workspace } from "./references.js";
import { SchemaGuide } from "./schema-guide.js";

export interface Hover extends Range, Partial<Description> {
  readonly name: string;
}

/** A name's place in a document, or a whole file. */
export interface Definition {
  readonly file: string;
  readonly within?: Range & { readonly text: string };
}

/** Keys whose values are not expressions, but may hold a declared name. */
const NAMING_KEYS: readonly unknown[] = ["on", "timing", "by"];

/** The meaning of the name or key at `offset`. */
export async function hover(document: OpenDocument, offset: number, files: Workspace): Promise<Hover | undefined> {
  const draft = new YamlDraft(document.text);
  const token = draft.tokenAt(offset);
  if (!token) return undefined;
  const named = await nameAt(document, draft, token, offset, files);
  if (named) return named.hover;
  const meaning = token.isKey ? new SchemaGuide(document.kind, draft.data).description(token.path) : undefined;
  return meaning === undefined ? undefined : { start: token.start, end: token.end, name: token.text, meaning };
}

/** Where the name at `offset` is declared, or the file that the value there names. */
export async function definition(
  document: OpenDocument,
  offset: number,
  files: Workspace,
): Promise<Definition | undefined> {
  const draft = new YamlDraft(document.text);
  const token = draft.tokenAt(offset);
  if (!token) return undefined;
  const reference = token.isKey ? undefined : referenceAt(token.path, new SchemaGuide(document.kind, draft.data));
  if (!reference) {
    const declared = (await nameAt(document, draft, token, offset, files))?.declared;
    if (!declared) return undefined;
    const { start, end } = declared.token;
    return { file: declared.document.name, within: { start, end, text: declared.document.text } };
  }
  try {
    const { name } = document;
    const found = await (reference === "file" ? files.open(token.text, name) : files.find(reference, token.text, name));
    return { file: found.name };
  } catch (error) {
    if (error instanceof CurtateError) return undefined;
    throw error;
  }
}

async function nameAt(
  document: OpenDocument,
  draft: YamlDraft,
  token: Token,
  offset: number,
  files: Workspace,
): Promise<{ hover: Hover; declared?: Declaration } | undefined> {
  const { text, kind } = document;
  const { path, isKey } = token;
  const word = wordAt(text, offset);
  const name = text.slice(word.start, word.end);
  if (!/^[\p{L}_]/u.test(name) || KEYWORDS.includes(name)) return undefined;
  const declarations = await declarationsOf(document, draft, files);
  const own = declarations.find((each) => each.token === token);
  const scope = own?.section === "let" || !isKey ? await scopeAt(document, draft.data, path, files, isKey) : undefined;
  const isEvent = path.at(-1) === "on";
  const declared = own ?? declarationOf(name, isEvent ? declarations.toReversed() : declarations);
  if (scope && !isKey) {
    const before = text.slice(token.start + (/["']/.test(text[token.start]) ? 1 : 0), word.start);
    if (/["']/.test(before.replace(/"[^"]*"|'[^']*'/g, ""))) return undefined;
    const called = /^\s*\(/.test(text.slice(word.end)) ? builtIn(name) : undefined;
    if (called) return { hover: { ...word, name, ...describeFunction(called) } };
  }
  const use = scope?.use(name);
  const mayName = isKey ? path.at(-2) === "parameters" : scope || NAMING_KEYS.includes(path.at(-1));
  if (!own && !use && !(declared && mayName)) return undefined;
  return { declared, hover: { ...word, name, ...describeName(name, kind, declared, use) } };
}
