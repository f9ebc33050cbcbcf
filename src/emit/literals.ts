import type { Generated } from "../compiler/codegen/expressions.js";
import type { Compiled, Scope } from "../compiler/program.js";
import { FIRST_PARAMETER, FREQUENCY, SELECTED, SLOT_OF, STATE } from "../compiler/slots.js";
import { fileName } from "../diagnostics/words.js";
import { printTree } from "../expression/print.js";
import { argsOf, type Expr, type LookupTable } from "../expression/tree.js";
import { filled, laidOut, WIDTH } from "./line-breaks.js";
import { commentText, keyText, quoted } from "./quoting.js";
import { tidied } from "./tidy.js";
import type { Compiler } from "./typescript.js";

/** A list of more numbers than this moves to the end, out of a reader's way. */
const MOST_NUMBERS_IN_PLACE = 12;
/** What only the messages of other commands, or the documentation above, have a use for. */
const DROPPED = ["excerpt", "length", "description"];
/** What only the generator calls. */
const FOR_THE_GENERATOR = ["print", "printBreakAfter", "slotsRead"];

const SLOT_NAMES = new Map([
  ...Object.entries(SLOT_OF).map(([name, slot]) => [slot, name] as const),
  [SELECTED, "selected"],
  [FREQUENCY, "frequency"],
  [STATE, "state"],
]);

/** Source text among the data, which is printed as it is. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Generated source, laid out and with each slot of the policy named. */
export function readable(ts: Compiler, source: string, names: readonly string[]): string {
  // A product that reads a series always has them.
  return tidied(ts, source.replaceAll(".timeSeries[", ".timeSeries!["), (array, slot) => {
    const name = array === "p" ? (SLOT_NAMES.get(slot) ?? names[slot - FIRST_PARAMETER]) : undefined;
    return name && commentText(name);
  });
}

/** Prints compiled products and bases as TypeScript. */
export class Literals {
  /** The tables that the printed text refers to, as declarations, by name. */
  readonly constants = new Map<string, string>();
  private readonly ts: Compiler;
  private readonly lookups = new Map<LookupTable, string>();
  private readonly lists = new Map<string, string>();
  private scope: Scope = { names: [], tables: [] };

  constructor(ts: Compiler) {
    this.ts = ts;
  }

  /** A function that makes `compiled`. It must wait to be called, since the engine's classes come after it. */
  maker(name: string, type: "Program" | "Assumptions", compiled: Scope): string {
    this.scope = compiled;
    const lookups = compiled.tables.map(
      ({ table, texts }) => `new Lookup(${this.lookup(table)}, [${texts.map(quoted).join(", ")}])`,
    );
    return [
      `function ${name}(): ${type} {`,
      `  const tables: Lookup[] = ${laidOut("[]", lookups, "  ")};`,
      `  return ${this.print(compiled, "  ", name)};`,
      "}\n",
    ].join("\n");
  }

  /** `path` says where the value is, for a table's comment. */
  print(value: unknown, indent: string, path: string): string {
    if (typeof value === "string") return quoted(value);
    if (typeof value === "number") return numberText(value);
    if (typeof value === "boolean" || value === undefined) return String(value);
    if (value instanceof Code) return value.text;
    if (isGenerated(value)) return readable(this.ts, value.source, this.scope.names).replaceAll("\n", `\n${indent}`);
    if (isTree(value)) return this.tree(value, indent);
    const inner = `${indent}  `;
    if (Array.isArray(value)) {
      const list: readonly unknown[] = value;
      if (isNumbers(list)) return this.numbers(list, path);
      const items = list.map((item, at) => this.print(item, inner, `${path}[${at}]`));
      return laidOut("[]", items, indent);
    }
    if (
      typeof value !== "object" ||
      value === null ||
      ![Object.prototype, null].includes(Object.getPrototypeOf(value))
    ) {
      throw new TypeError(`${path} is not plain data, so it cannot be emitted.`);
    }
    const entries = Object.entries(value).flatMap(([key, item]) => {
      if (item === undefined || DROPPED.includes(key)) return [];
      if (typeof item === "function" && FOR_THE_GENERATOR.includes(key)) return [];
      if (item === this.scope.tables) return ["tables"];
      const kept = key === "file" ? fileName(item) : key === "notes" ? [] : item;
      const entry = `${keyText(key)}: ${this.print(kept, inner, `${path}.${key}`)}`;
      return [key === "run" && "tree" in value ? formulaComment(value as Compiled, inner) + entry : entry];
    });
    return laidOut("{}", entries, indent);
  }

  private tree(node: Expr, indent: string): string {
    const call = (name: string, ...args: string[]): string => name + laidOut("()", args, indent);
    const inner = `${indent}  `;
    switch (node.kind) {
      case "number":
        return call("constant", numberText(node.value));
      case "variable":
        return call("variable", quoted(node.name));
      case "apply":
        return call("apply", quoted(node.operator), ...node.args.map((arg) => this.tree(arg, inner)));
      case "lookup": {
        const args = node.args.map((arg) => this.tree(arg, `${inner}  `));
        const entries = ['kind: "lookup"', `table: ${this.lookup(node.table)}`, `args: ${laidOut("[]", args, inner)}`];
        return laidOut("{}", entries, indent);
      }
      default:
        return laidOut(
          "{}",
          Object.entries(node).flatMap(([key, item]) =>
            key === "place" ? [] : `${key}: ${this.print(item, inner, key)}`,
          ),
          indent,
        );
    }
  }

  /** The engine tells tables apart by their identity, so each is one constant. */
  private lookup(table: LookupTable): string {
    const known = this.lookups.get(table);
    if (known !== undefined) return known;
    const name = `LOOKUP_${this.lookups.size + 1}`;
    const { keys, values, columns, bands } = table;
    const entries = [
      `name: ${quoted(table.name)}`,
      `keys: ${listText(keys, "  ")}`,
      `values: ${listText(values, "  ")}`,
      ...(columns ? [`columns: ${this.print(columns, "  ", name)}`] : []),
      ...(bands ? [`bands: ${listText(bands, "  ")}`] : []),
    ];
    this.lookups.set(table, name);
    this.constants.set(name, `const ${name}: LookupTable = ${laidOut("{}", entries, "")};\n`);
    return name;
  }

  private numbers(list: Numbers, path: string): string {
    const text = listText(list, "");
    if (list.flat().length <= MOST_NUMBERS_IN_PLACE) return text;
    const known = this.lists.get(text);
    if (known !== undefined) return known;
    const name = `NUMBERS_${this.lists.size + 1}`;
    const type = Array.isArray(list[0]) ? "number[][]" : "number[]";
    this.lists.set(text, name);
    this.constants.set(name, `// ${commentText(path)}\nconst ${name}: ${type} = ${text};\n`);
    return name;
  }
}

function isGenerated(value: unknown): value is Generated {
  return typeof value === "function" && "source" in value;
}

function isTree(value: unknown): value is Expr {
  // A formula's syntax looks the same, but has a `start`.
  const { kind, args, start } = (value ?? {}) as { kind?: string; args?: unknown; start?: number };
  return start === undefined && (args !== undefined || kind === "number" || kind === "variable");
}

type Numbers = readonly (number | readonly number[])[];

function isNumbers(list: readonly unknown[]): list is Numbers {
  const isNumber = (item: unknown): boolean => typeof item === "number";
  return list.every(isNumber) || list.every((row) => Array.isArray(row) && row.every(isNumber));
}

/** The shortest digits that read back as the same number. */
function numberText(number: number): string {
  return Object.is(number, -0) ? "-0" : String(number);
}

function formulaComment({ tree }: Compiled, indent: string): string {
  return argsOf(tree).length === 0 ? "" : `// = ${commentText(printTree(tree))}\n${indent}`;
}

function listText(list: Numbers, indent: string): string {
  const items = list.map((item) => (typeof item === "number" ? numberText(item) : listText(item, `${indent}  `)));
  return laidOut("[]", filled(items, ", ", WIDTH - 5 - indent.length), indent);
}
