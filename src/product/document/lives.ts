import { NOT_NEGATIVE, obeys } from "../../formats/documents/values.js";
import type { DeclaredLife } from "../product.js";
import { declaredUnder, NOUNS } from "./declarations.js";
import type { Names } from "./names.js";
import type { ProductDraft } from "./parameters.js";

const AGES = ["age", "selected"];
const STANDARD_INPUTS = [...AGES, "sex", "birth_date"];

/** The two lives, with the inputs that the product fixes for the second. Empty for a product on one life. */
export function readLives(document: ProductDraft, names: Names): DeclaredLife[] {
  const [first, second] = declaredUnder(document, "lives");
  if (!second) return [];
  for (const input of document.keysOf(["lives", first.name])) {
    const message = `The first life is the policy's own, so the product cannot fix its \`${input}\`.`;
    const hint = `Write \`${first.name}: {}\`, and give \`${input}\` with the policy.`;
    document.faults.error("misplaced-key", message, hint, document.placeOfKey(["lives", first.name, input]));
  }
  const inputs = document.keysOf(["lives", second.name]);
  for (const input of new Set([...STANDARD_INPUTS, ...inputs])) {
    checkDeclaration(document, names, second.name, input, inputs.includes(input));
  }
  const fixed = inputs.flatMap((input) => readFixedInput(document, names, second.name, input) ?? []);
  return [
    { ...first, fixed: [] },
    { ...second, fixed },
  ];
}

/** An input of the second life may be declared as a parameter, to bound it or give it a default, and as nothing else. */
function checkDeclaration(document: ProductDraft, names: Names, life: string, input: string, isFixed: boolean): void {
  const name = `${life}_${input}`;
  const declared = names.declarations.get(name);
  if (!declared) return;
  const { key, place } = declared;
  if (isFixed) {
    const message = `The name \`${name}\` is declared under \`${key}\`, and is also fixed under \`lives\`.`;
    document.faults.error("duplicate-name", message, "Keep one of them.", place);
  } else if (key !== "parameters") {
    const message = `\`${name}\` is an input of the second life, so no ${NOUNS[key]} may have that name.`;
    const hint = `To fix it, write \`lives: { ${names.lives[0]}: {}, ${life}: { ${input}: … } }\`.`;
    document.faults.error("reserved-name", message, hint, place);
  } else {
    const parameter = names.useParameter(name);
    if (!AGES.includes(input) || typeof parameter !== "object" || parameter.type !== "text") return;
    document.faults.error(
      "wrong-type",
      `\`${name}\` is an age, so it cannot be text.`,
      "Declare it as a number.",
      place,
    );
  }
}

function readFixedInput(
  document: ProductDraft,
  names: Names,
  life: string,
  name: string,
): DeclaredLife["fixed"][number] | undefined {
  const path = ["lives", life, name];
  if (name === "birth_date") {
    const hint = `Fix its \`age\` instead, or give \`${life}_birth_date\` with each policy.`;
    return document.faults.error(
      "misplaced-key",
      "A product cannot fix a date of birth.",
      hint,
      document.placeOfKey(path),
    );
  }
  const input = names.fixedInput(`${life}_${name}`);
  if (!input) return undefined;
  const { formula, type } = input;
  const isAge = AGES.includes(name);
  if (type === "condition" || (isAge && type === "text")) {
    const message = `\`${name}\` must be a number${isAge ? "" : " or a text"}, but is ${type === "text" ? "text" : "a condition"}.`;
    const hint = isAge ? "Write an age, such as `x - 3`." : "Write `if … then … else …`.";
    return document.faults.error("wrong-type", message, hint, formula.place);
  }
  if (isAge && formula.tree.kind === "number" && !obeys(document, path, formula.tree.value, NOT_NEGATIVE))
    return undefined;
  return { name, formula };
}
