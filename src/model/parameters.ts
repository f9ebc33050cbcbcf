import type { BasisInput } from "../basis/basis.js";
import type { Assumptions, Program } from "../compiler/program.js";
import type { Place } from "../diagnostics/diagnostic.js";
import { refuse } from "../diagnostics/error.js";
import type { Parameter } from "../product/product.js";
import type { Field } from "./inputs.js";

type Described = Omit<Field, "slot">;

/** The product's parameters, then the names that only its bases read, each within every declaration of it. */
export function parametersOf(program: Program, bases: readonly Assumptions[]): Described[] {
  const parameters = new Map<string, Described>(program.parameters.map((parameter) => [parameter.name, parameter]));
  for (const { reads, declarations } of bases) {
    for (const input of reads) {
      const { name, type, values, place } = input;
      const declared = declarations.find((each) => each.name === name);
      const inferred = declared ? { ...declared, default: undefined } : inferredFrom(input);
      const own = parameters.get(name);
      const isText = inferred.type === "text";
      if (!own) {
        const isBuiltIn = !isText && (name === "elapsed" || name === "year");
        parameters.set(name, isBuiltIn ? { ...inferred, isBuiltIn } : inferred);
      } else if (own.type === "text" ? type === "number" : isText && !values) refuseType(name, isText, place);
    }
  }
  for (const declared of bases.flatMap(({ declarations }) => declarations)) {
    const own = parameters.get(declared.name);
    if (own) parameters.set(own.name, within(own, declared));
  }
  const named = parameters.get("product");
  const isRead = bases.some(({ reads }) => reads.some(({ name }) => name === "product"));
  if (isRead && named?.type === "text" && named.default === undefined) {
    // A basis with no case for this product is at fault only if that case is needed.
    const values = named.values && [...new Set([...named.values, program.name])];
    const isOwn = program.parameters.some(({ name }) => name === "product");
    if (!isOwn || named.values?.includes(program.name))
      parameters.set("product", { ...named, values, default: program.name });
  }
  return [...parameters.values()];
}

function inferredFrom({ name, type, values, place }: BasisInput): Parameter {
  const isText = type === "choice" && !values?.every((value) => typeof value === "number");
  return { name, type: isText ? "text" : "number", values: isText ? values?.map(String) : values, place };
}

function within(own: Described, { name, type, values, min, max, description, place }: Parameter): Described {
  if ((own.type === "text") !== (type === "text")) refuseType(name, type === "text", place);
  const allowed = own.values?.filter((value) => values?.includes(value) ?? true) ?? values;
  if (allowed?.length === 0) {
    const message = `The basis allows none of the values that \`${name}\` has elsewhere.`;
    refuse("parameter-type", message, `Those are ${own.values?.join(", ")}.`, place);
  }
  return {
    ...own,
    type: type === "integer" ? type : own.type,
    values: allowed,
    min: min === undefined ? own.min : Math.max(min, own.min ?? min),
    max: max === undefined ? own.max : Math.min(max, own.max ?? max),
    description: own.description ?? description,
  };
}

function refuseType(name: string, isText: boolean, place: Parameter["place"]): never {
  const message = `The basis reads \`${name}\` as ${isText ? "text" : "a number"}, which it is not elsewhere.`;
  return refuse("parameter-type", message, "Rename one of them, or give both the same type.", place);
}

export function refuseMissing(name: string, reader: "product" | "basis", place: Place): never {
  const hint = `Give it with \`--set ${name}=…\`, in \`parameters\` or in a policy column, or give the ${reader} a default for it.`;
  return refuse("missing-parameter", `The ${reader} needs a value for \`${name}\`.`, hint, place);
}
