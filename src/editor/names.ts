import type { ValuationFiles } from "../batch/files.js";
import { CurtateError } from "../diagnostics/error.js";
import { parseNumber } from "../expression/number.js";
import type { DocumentKind } from "../formats/documents/document.js";
import { decodeText } from "../formats/text.js";
import { NOUNS } from "../product/document/declarations.js";
import { dataAt, isMapping, type OpenDocument, type Token, YamlDraft } from "./draft.js";
import type { NameUse } from "./expression-scope.js";

/** The sections that declare names, and what each calls one. */
const SECTIONS: Readonly<Record<string, string>> = { ...NOUNS, decrements: "decrement" };

/** For a declaration with no `description`. */
const SECTION_MEANINGS: Readonly<Record<string, string>> = {
  lives: "Holds while this life is alive.",
  states: "Holds while the policy is in this state.",
  accounts: "The account's value. With a policy time in square brackets, its value then.",
  reserves: "The reserve at a policy time.",
  indices: "The index's level at a policy time. It is 1 at the valuation date.",
};

const BUILT_IN_MEANINGS: Readonly<Record<string, string>> = {
  T: "The time of the death or other event, in years from issue.",
  K: "The whole years from issue to the event: `floor(T)`.",
  J: "The period within its year in which the event falls, from 0 to `frequency` - 1.",
  t: "The policy time, in years from issue.",
  k: "The policy year, from 0.",
  x: "The age at issue.",
  v: "`v^e` discounts from policy time `e`. Alone it is `v^1`, and needs a flat rate.",
  premium: "The yearly premium charged. Default: the gross premium.",
  net_premium: "The premium that balances the benefits at issue.",
  gross_premium: "The premium that balances the benefits and expenses at issue.",
  elapsed: "The policy time of the valuation date. Default: 0.",
  i: "The effective yearly rate of interest. It needs a flat rate.",
  d: "The effective yearly rate of discount. It needs a flat rate.",
  delta: "The force of interest. It needs a flat rate.",
  time_in_state: "The years since the last entry to the present state, or since issue.",
};

/** A product may use these names for its own. */
const BASIS_MEANINGS: Readonly<Record<string, string>> = {
  age: "The attained age.",
  duration: "The years since selection.",
  year: "The calendar year of issue.",
  product: "The name of the product that is valued.",
};

const FUNCTION_MEANINGS: Readonly<Record<string, string>> = {
  floor: "The greatest whole number that is not above `a`.",
  ceil: "The least whole number that is not below `a`.",
  abs: "`a` without its sign.",
  exp: "e to the power `a`.",
  ln: "The natural logarithm.",
  sqrt: "The square root.",
  min: "The least of its arguments.",
  max: "The greatest of its arguments.",
  round: "`a` to that many decimal places. Halves go away from zero.",
  annuity_due: "An annuity-certain of 1 a year for `n` years from time 0, paid `m` times a year in advance.",
  annuity_immediate: "An annuity-certain of 1 a year for `n` years from time 0, paid `m` times a year in arrears.",
  annuity_continuous: "An annuity-certain of 1 a year for `n` years from time 0, paid continuously.",
};

export interface Declaration {
  readonly section: string;
  readonly token: Token;
  /** What is written under the name. */
  readonly body: unknown;
  readonly document: Pick<OpenDocument, "name" | "text">;
}

export interface Description {
  /** What kind of thing it is, such as `parameter: integer`. */
  readonly detail: string;
  /** Plain sentences, with code between backticks. It may hold an author's own words. */
  readonly meaning?: string;
}

/** The names that a document declares, and then those of the bases that it extends. */
export async function declarationsOf(
  document: Declaration["document"],
  draft: YamlDraft,
  files: ValuationFiles,
  seen = new Set([document.name]),
): Promise<Declaration[]> {
  const own = Object.keys(SECTIONS).flatMap((section) =>
    draft.namesUnder([section]).map((token) => {
      return { section, token, body: token.isKey ? dataAt(draft.data, token.path) : undefined, document };
    }),
  );
  if (typeof draft.data.extends !== "string") return own;
  try {
    const file = await files.find("basis", draft.data.extends, document.name);
    if (seen.has(file.name)) return own;
    const parent = { name: file.name, text: decodeText(file) };
    return [...own, ...(await declarationsOf(parent, new YamlDraft(parent.text), files, seen.add(file.name)))];
  } catch (error) {
    if (error instanceof CurtateError) return own;
    throw error;
  }
}

/** `spouse_age` is declared by the life `spouse`. */
export function declarationOf(name: string, declarations: readonly Declaration[]): Declaration | undefined {
  return (
    declarations.find(({ token }) => token.text === name) ??
    declarations.find(({ section, token }) => section === "lives" && name.startsWith(`${token.text}_`))
  );
}

export function describeName(name: string, kind: DocumentKind, declared?: Declaration, use?: NameUse): Description {
  const type = use?.type === "unknown" ? undefined : use?.type;
  const detail = (noun: string, known: unknown = type): string => (known ? `${noun}: ${known}` : noun);
  if (!declared) {
    const meaning = textAt(BUILT_IN_MEANINGS, name) ?? (kind === "basis" ? textAt(BASIS_MEANINGS, name) : undefined);
    if (meaning !== undefined || kind === "product")
      return { detail: detail("built-in", name === "product" ? "text" : type), meaning };
    return { detail: detail("parameter"), meaning: "Its value comes from the policy or the product." };
  }
  const { section, token, body } = declared;
  if (token.text !== name) {
    const input = name.slice(token.text.length + 1);
    const what = input === "age" ? "age at issue" : `\`${input}\``;
    return { detail: detail("input"), meaning: `The ${what} of \`${token.text}\`.` };
  }
  const noun = SECTIONS[section];
  const description = textAt(body, "description") ?? textAt(SECTION_MEANINGS, section);
  if (section === "let") return { detail: detail(noun), meaning: `It stands for \`${oneLine(body)}\`.` };
  if (section === "tables") return { detail: noun, meaning: tableMeaning(name, body) };
  if (section !== "parameters") return { detail: detail(noun), meaning: description };

  const fields = isMapping(body) ? body : { default: body ?? undefined };
  const values = Array.isArray(fields.values) ? fields.values : [];
  const isText = [...values, fields.default ?? 0].some((value) => parseNumber(String(value)) === undefined);
  const sentences = [
    description?.trim().replace(/[^.?!]$/u, "$&."),
    values.length > 0 && `One of ${listed(values)}.`,
    fields.min !== undefined && `At least ${oneLine(fields.min)}.`,
    fields.max !== undefined && `At most ${oneLine(fields.max)}.`,
    fields.default === undefined ? "It has no default." : `Default: \`${oneLine(fields.default)}\`.`,
  ];
  return {
    detail: detail(noun, textAt(fields, "type") ?? type ?? (isText ? "text" : "number")),
    meaning: sentences.filter(Boolean).join(" "),
  };
}

export function describeFunction({ operator, signature }: { operator: string; signature: string }): Description {
  return { detail: `${operator}(${signature})`, meaning: textAt(FUNCTION_MEANINGS, operator) };
}

function tableMeaning(name: string, body: unknown): string | undefined {
  if (Array.isArray(body)) return `\`${name}[0]\` to \`${name}[${body.length - 1}]\` are ${listed(body)}.`;
  const [file, value, keys] = [textAt(body, "file"), textAt(body, "value"), dataAt(body, ["keys"])];
  if (file === undefined || value === undefined || !Array.isArray(keys)) return undefined;
  return `\`${name}[${keys.map(oneLine).join(", ")}]\` is the column \`${value}\` of \`${file}\`.`;
}

function listed(values: readonly unknown[]): string {
  return [...values.slice(0, 12).map(oneLine), ...(values.length > 12 ? ["…"] : [])].join(", ");
}

function oneLine(value: unknown): string {
  return typeof value === "object" ? "…" : String(value).trim().replace(/\s+/g, " ");
}

function textAt(data: unknown, key: string): string | undefined {
  const text = dataAt(data, [key]);
  return typeof text === "string" ? text : undefined;
}
