import basis from "../../schemas/basis.schema.json" with { type: "json" };
import product from "../../schemas/product.schema.json" with { type: "json" };
import valuation from "../../schemas/valuation.schema.json" with { type: "json" };
import type { DocumentKind } from "../formats/documents/document.js";
import type { Path } from "../formats/documents/outline.js";
import { dataAt, isMapping } from "./draft.js";

/** The parts of JSON Schema that say what may be written next. */
interface Schema {
  readonly $ref?: string;
  readonly description?: string;
  readonly type?: string | readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | boolean;
  readonly propertyNames?: Schema;
  readonly required?: readonly string[];
  readonly items?: Schema;
  readonly enum?: readonly unknown[];
  readonly const?: unknown;
  readonly examples?: readonly unknown[];
  readonly allOf?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly not?: Schema;
  readonly if?: Schema;
  readonly then?: Schema | boolean;
  readonly else?: Schema | boolean;
}

const SCHEMAS = { product, basis, valuation } as unknown as Readonly<Record<DocumentKind, Schema>>;

/** Takes both branches of each `if`. */
const ANY_VALUE = Symbol("any value");

/** What a kind of document's JSON Schema says of each place in one document. */
export class SchemaGuide {
  private readonly root: Schema;

  constructor(
    kind: DocumentKind,
    private readonly data: unknown = {},
  ) {
    this.root = SCHEMAS[kind];
  }

  /** An item of a list has the list's description if it has none of its own. */
  description(path: Path): string | undefined {
    const own = this.at(path).find((schema) => schema.description)?.description;
    return own ?? (typeof path.at(-1) === "number" ? this.description(path.slice(0, -1)) : undefined);
  }

  /** The words that the value at `path` may be. */
  choices(path: Path): string[] {
    const choices = this.at(path).flatMap((schema) => [
      ...(schema.enum ?? schema.examples ?? (schema.const === undefined ? [] : [schema.const])),
      ...(typesOf(schema).includes("boolean") ? [true, false] : []),
    ]);
    return [...new Set(choices.filter((choice) => typeof choice !== "object").map(String))];
  }

  /** The keys that can join those of the mapping at `path`: a stream is not offered `discount`. */
  keys(path: Path): { key: string; description?: string }[] {
    const written = dataAt(this.data, path);
    const present = isMapping(written) ? written : {};
    const own = this.declaredAt(path);
    const known = new Set(this.applying(own, ANY_VALUE).flatMap(({ properties = {} }) => Object.keys(properties)));
    const refusedIn = (mapping: object): number => {
      const rules = this.applying(own, mapping);
      const allows = (key: string): boolean =>
        rules.some(({ properties }) => properties?.[key]) &&
        rules.every(({ propertyNames }) => propertyNames?.enum?.includes(key) ?? true);
      return Object.keys(mapping).filter((key) => known.has(key) && !allows(key)).length;
    };
    const refused = refusedIn(present);
    return [...known].flatMap((key) => {
      const joined = { ...present, [key]: "" };
      if (Object.hasOwn(present, key) || refusedIn(joined) > refused) return [];
      const rules = this.applying(own, joined).map(({ properties }) => properties?.[key]);
      return { key, description: this.applying(rules, undefined).find((rule) => rule.description)?.description };
    });
  }

  private at(path: Path): Schema[] {
    return this.applying(this.declaredAt(path), dataAt(this.data, path));
  }

  private declaredAt(path: Path): Schema[] {
    const step = path.at(-1);
    if (step === undefined) return [this.root];
    return this.at(path.slice(0, -1)).flatMap(({ items, properties = {}, additionalProperties }) => {
      if (typeof step === "number") return items ?? [];
      if (Object.hasOwn(properties, step)) return properties[step];
      return typeof additionalProperties === "object" ? additionalProperties : [];
    });
  }

  /** The schemas, and all that they refer to or bring in for this value. */
  private applying(schemas: readonly (Schema | boolean | undefined)[], value: unknown): Schema[] {
    return schemas.flatMap((schema) => {
      if (typeof schema !== "object") return [];
      const { $ref, allOf = [], anyOf = [], oneOf = [] } = schema;
      const target = $ref === undefined ? undefined : (dataAt(this.root, $ref.split("/").slice(1)) as Schema);
      const taken = schema.if && (fits(value, schema.if) ? schema.then : schema.else);
      const branches = value === ANY_VALUE ? [schema.then, schema.else] : [taken];
      return [schema, ...this.applying([target, ...branches, ...allOf, ...anyOf, ...oneOf], value)];
    });
  }
}

function typesOf({ type = [] }: Schema): readonly string[] {
  return typeof type === "string" ? [type] : type;
}

/** Whether a value meets the condition of an `if`. */
function fits(value: unknown, condition: Schema): boolean {
  const { required = [], properties = {}, allOf = [], anyOf, not } = condition;
  const types = typesOf(condition).map((type) => (type === "integer" ? "number" : type));
  const type = Array.isArray(value) ? "array" : value === null ? "null" : typeof value;
  const has = (key: string): boolean => dataAt(value, [key]) !== undefined;
  return (
    (types.length === 0 || types.includes(type)) &&
    (condition.enum ?? (condition.const === undefined ? [value] : [condition.const])).includes(value) &&
    (!isMapping(value) || required.every(has)) &&
    Object.entries(properties).every(([key, inner]) => !has(key) || fits(dataAt(value, [key]), inner)) &&
    allOf.every((inner) => fits(value, inner)) &&
    (anyOf?.some((inner) => fits(value, inner)) ?? true) &&
    !(not && fits(value, not))
  );
}
