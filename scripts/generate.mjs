// Writes a validator and the types for each schema, so that no schema is compiled at run time.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Ajv from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build } from "esbuild";
import { compile } from "json-schema-to-typescript";

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = join(root, "src/formats/documents/generated");
const banner = "// Generated from schemas/ by scripts/generate.mjs.\n";

function tighten(code) {
  // ajv copies its list of errors for each one that it adds, which would take minutes on a long list of bad values.
  const append = "function append(list, more) { for (const each of more) list.push(each); return list; }";
  // The other two changes only shorten the code, all of which is scanned at every start.
  return `${code}\n${append}`
    .replaceAll("vErrors.concat(", "append(vErrors, ")
    .replace(/schemaPath:"[^"]*",/g, "")
    .replace(
      /if\(vErrors === null\)\{vErrors = \[(err\d+)\];\}else \{vErrors\.push\(\1\);\}/g,
      "(vErrors ??= []).push($1);",
    );
}

async function validatorOf(schema) {
  const ajv = new Ajv({
    code: { source: true, esm: true },
    allErrors: true,
    verbose: true,
    messages: false,
    inlineRefs: false,
    strictTypes: false,
    keywords: ["errorMessage", "patternErrorMessage", "markdownDescription", "enumDescriptions", "defaultSnippets"],
  });
  // Some keywords `require` a helper from ajv, which is not a dependency at run time.
  const { outputFiles } = await build({
    stdin: { contents: tighten(standaloneCode(ajv, ajv.compile(schema))), resolveDir: root },
    bundle: true,
    format: "esm",
    write: false,
  });
  return `${banner}// @ts-nocheck\n${outputFiles[0].text}`;
}

/** The schema without its prose and its rules between keys, which would only multiply the types. */
function shapeOf(schema) {
  if (typeof schema !== "object") return schema;
  const shape = { ...schema };
  for (const key of ["title", "description", "default", "if", "then", "else", "minItems", "maxItems"])
    delete shape[key];
  if (shape.allOf?.every((rule) => rule.if)) delete shape.allOf;
  for (const key of ["properties", "definitions", "$defs"].filter((key) => shape[key])) {
    shape[key] = Object.fromEntries(Object.entries(shape[key]).map(([name, part]) => [name, shapeOf(part)]));
  }
  for (const key of ["items", "additionalProperties"].filter((key) => shape[key])) shape[key] = shapeOf(shape[key]);
  for (const key of ["anyOf", "oneOf", "allOf"].filter((key) => shape[key])) shape[key] = shape[key].map(shapeOf);
  if (!Array.isArray(shape.type) || !shape.properties) return shape;
  // The type generator would intersect the properties with each of the types.
  return { anyOf: shape.type.map((type) => (type === "object" ? { ...shape, type } : { type, items: shape.items })) };
}

function typesOf(schema, kind) {
  const title = `${kind[0].toUpperCase()}${kind.slice(1)}Document`;
  return compile({ ...shapeOf(schema), title }, title, { bannerComment: banner, format: false });
}

mkdirSync(folder, { recursive: true });
for (const name of readdirSync(join(root, "schemas")).filter((name) => name.endsWith(".schema.json"))) {
  const [kind] = name.split(".");
  const schema = JSON.parse(readFileSync(join(root, "schemas", name), "utf8"));
  writeFileSync(join(folder, `${kind}-validator.ts`), await validatorOf(schema));
  writeFileSync(join(folder, `${kind}.ts`), await typesOf(schema, kind));
}
