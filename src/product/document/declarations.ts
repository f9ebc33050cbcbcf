import type { Source } from "../../formats/documents/document.js";
import type { Declared } from "../product.js";

/** The keys that declare names for expressions, which share one set, and what each calls its names. */
export const NOUNS = {
  parameters: "parameter",
  tables: "table",
  let: "definition",
  indices: "index",
  accounts: "account",
  reserves: "reserve",
  lives: "life",
  states: "state",
} as const;

export type DeclaringKey = keyof typeof NOUNS;

export interface Declaration extends Declared {
  readonly key: DeclaringKey;
}

const NOT_A_STATE: ReadonlyMap<string, string> = new Map([
  ["death", "Death is not listed: it ends the policy from every state, and `on: death` pays on it."],
  ["both", "`state: both` says that two lives are both alive. Choose another name."],
]);

/** Inputs of a product with `lives` or `states`. Any other product may use these names as it likes. */
const POSITION_INPUTS = ["state", "time_in_state"];

/** The names in a list, or the keys of a mapping, even where the schema has found fault with it. */
export function declaredUnder(source: Source, key: string): Declared[] {
  const keys = source.keysOf([key]);
  if (keys.length > 0) return keys.map((name) => ({ name, place: source.placeOfKey([key, name]) }));
  const listed: Declared[] = [];
  for (let at = 0; source.has([key, at]); at++) {
    listed.push({ name: source.textOf([key, at]), place: source.placeOf([key, at]) });
  }
  return listed.filter(({ name }) => name !== "");
}

/** Every name that the product declares for its expressions. Of two that clash, the first is kept. */
export function readDeclarations(source: Source): Map<string, Declaration> {
  const declarations = new Map<string, Declaration>();
  for (const key of Object.keys(NOUNS) as DeclaringKey[]) {
    // A list under a key that takes a mapping holds no names.
    const holdsNames = ["indices", "lives", "states"].includes(key) || source.keysOf([key]).length > 0;
    for (const { name, place } of holdsNames ? declaredUnder(source, key) : []) {
      const earlier = declarations.get(name)?.key;
      if (earlier === undefined) {
        declarations.set(name, { name, key, place });
      } else if (earlier === key) {
        source.faults.error(
          "duplicate-name",
          `The ${NOUNS[key]} \`${name}\` is listed twice.`,
          "Keep one of them.",
          place,
        );
      } else {
        const message = `The name \`${name}\` is declared twice, under \`${earlier}\` and \`${key}\`.`;
        source.faults.error("duplicate-name", message, "Rename one of them.", place);
      }
    }
  }
  if (source.has(["lives"]) || source.has(["states"])) checkNamesBesideStates(source, declarations);
  return declarations;
}

function checkNamesBesideStates(source: Source, declarations: ReadonlyMap<string, Declaration>): void {
  const { faults } = source;
  if (source.has(["lives"]) && source.has(["states"])) {
    const hint = "Write the two lives as states, such as `[couple, widow, widower]`, and add the others to those.";
    faults.error("misplaced-key", "A product has `lives` or `states`, not both.", hint, source.placeOfKey(["states"]));
  }
  const decrements = new Set(declaredUnder(source, "decrements").map(({ name }) => name));
  for (const { name, key, place } of declarations.values()) {
    if (POSITION_INPUTS.includes(name)) {
      const message = `The name \`${name}\` is reserved in a product with \`lives\` or \`states\`.`;
      const hint = "It says where a policy is at the valuation date, and is given without being declared.";
      faults.error("reserved-name", message, hint, place);
    }
    if (key !== "lives" && key !== "states") continue;
    if (NOT_A_STATE.has(name)) {
      const hint = key === "lives" && name === "death" ? "Choose another name." : NOT_A_STATE.get(name);
      faults.error("reserved-name", `A ${NOUNS[key]} cannot be called \`${name}\`.`, hint, place);
    } else if (decrements.has(name)) {
      const message = `The name \`${name}\` is declared twice, under \`${key}\` and \`decrements\`.`;
      faults.error("duplicate-name", message, "Rename one of them.", place);
    }
  }
}
