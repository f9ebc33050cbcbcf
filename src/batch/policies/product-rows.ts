import { CurtateError } from "../../diagnostics/error.js";
import { BLOCK, type BlockFigures } from "../../valuation/valuer.js";
import { BlockSize } from "../block-size.js";
import { type Case, choicesOf, inputsNamed, inputsOf, valuersOf } from "../cases.js";
import type { Group, PartBuilder } from "../part-builder.js";
import { BadRow } from "./bad-row.js";
import type { BookLayout } from "./book-layout.js";
import type { ColumnReader } from "./column-readers.js";
import { type Expected, InputReaders } from "./input-readers.js";
import { type RowBlock, RowList } from "./row-block.js";

/** Where a reader's values go in one valuer's inputs. */
interface Binding {
  readonly name: string;
  readonly reader: ColumnReader;
  readonly inputs: Float64Array;
  readonly stride: number;
  readonly slot: number;
}

interface BookSetup {
  readonly layout: BookLayout;
  readonly cases: readonly Case[];
  readonly groupBy: readonly string[];
}

/** Inputs that a policy may simply not have. */
const OPTIONAL = ["selected", "year", "premium"];

/** Reads and values the rows of a block that are of one product. It reads only the columns that the product needs. */
export class ProductRows {
  /** Its rows of the current block. Their order is that of the policies in its valuers. */
  readonly list = new RowList();
  readonly size = new BlockSize();
  readonly cases: readonly Case[];
  /** By policy, after `addTo`. There are no groups without `group_by`. */
  readonly lives = new Float64Array(BLOCK).fill(1);
  readonly groups: Group[] = [];
  private readonly count: ColumnReader | undefined;
  /** For each name of `group_by`; nothing where the product lacks that input. */
  private readonly groupReaders: readonly (ColumnReader | undefined)[];
  private readonly readers: readonly ColumnReader[];
  /** What its cases must compute, each once and in order. */
  private readonly stages: readonly Pick<BlockFigures, "compute">[];
  private readonly bindings: Binding[] = [];

  constructor(product: string, book: BookSetup) {
    this.cases = book.cases.filter((each) => each.product.name === product);
    this.stages = [...new Set(this.cases.flatMap(({ stages }) => stages))];
    const readers = new InputReaders(book.layout);
    const byName = new Map<string, ColumnReader>();
    for (const source of book.layout.sources) {
      const { name } = source;
      const expected = expectedOf(name, this.cases, book);
      if (expected === undefined) continue;
      const usual = readers.add(source, expected);
      byName.set(name, usual);
      let exact: ColumnReader | undefined;
      for (const valuer of valuersOf(this.cases)) {
        const isExact = source.kind === "calendar-year" && valuer.exactYear;
        if (isExact) exact ??= readers.add(source, expected, true);
        const { numbers: inputs, stride } = valuer.inputs;
        for (const { slot, parameter } of inputsOf(valuer).filter((input) => input.name === name)) {
          // A parameter called `year` is read by expressions, which see the whole year.
          const reader = (isExact && !parameter && exact) || usual;
          this.bindings.push({ name, reader, inputs, stride, slot });
        }
      }
    }
    this.readers = readers.all;
    this.count = byName.get("count");
    this.groupReaders = book.groupBy.map((name) => byName.get(name));
  }

  /** Computes every case. A row that fails in any is marked in the block and leaves `list`, so it is in no total. */
  value(block: RowBlock): void {
    const { list } = this;
    for (const reader of this.readers) reader.read(block, list);
    if (this.count) refuseNegativeCounts(block, list, this.count);
    block.dropFaulty(list);
    try {
      this.compute(0, list.count);
    } catch (error) {
      if (!(error instanceof CurtateError)) throw error;
      for (let at = 0; at < list.count; at++) {
        try {
          this.compute(at, 1);
        } catch (own) {
          block.fail(list.rows[at], own, this.headingNamedBy(own));
        }
      }
      block.dropFaulty(list);
      this.compute(0, list.count);
    }
  }

  /** Adds the policies that `value` has computed to a part's sums. */
  addTo(builder: PartBuilder): void {
    const { lives, groups, groupReaders } = this;
    const { rows, count } = this.list;
    const counts = this.count?.values;
    if (counts) for (let policy = 0; policy < count; policy++) lives[policy] = counts[rows[policy]];
    for (let policy = 0; policy < count && groupReaders.length > 0; policy++) {
      const row = rows[policy];
      let group = builder.everyone;
      for (const reader of groupReaders) {
        const isEmpty = reader === undefined || Number.isNaN(reader.values[row]);
        group = builder.subgroup(group, isEmpty ? undefined : (reader.texts?.[row] ?? reader.values[row]));
      }
      groups[policy] = group;
    }
    for (const each of this.cases) builder.add(each, count, lives, groups);
  }

  private compute(first: number, count: number): void {
    if (count === 0) return;
    const { rows } = this.list;
    for (const { reader, inputs, stride, slot } of this.bindings) {
      const { values } = reader;
      for (let policy = 0; policy < count; policy++) inputs[policy * stride + slot] = values[rows[first + policy]];
    }
    for (const stage of this.stages) stage.compute(count);
  }

  /** The column that gives the input which a valuer's message mentions first. */
  private headingNamedBy(error: unknown): string | undefined {
    if (!(error instanceof CurtateError)) return undefined;
    const [{ code, message }] = error.diagnostics;
    // This fault names `premium`, but is the product's.
    if (code === "circular-premium") return undefined;
    for (const [, quoted, bare] of message.matchAll(/`(\w+)`|\b(age)\b/gi)) {
      const binding = this.bindings.find(({ name }) => name === (quoted ?? bare.toLowerCase()));
      if (binding) return binding.reader.heading || undefined;
    }
    return undefined;
  }
}

function refuseNegativeCounts(block: RowBlock, { rows, count }: RowList, { values, heading }: ColumnReader): void {
  for (let at = 0; at < count; at++) {
    const lives = values[rows[at]];
    if (lives < 0) block.fail(rows[at], new BadRow(`A count cannot be negative, as ${lives} is.`), heading);
  }
}

/** Nothing where these cases have no use for `name`. */
function expectedOf(name: string, cases: readonly Case[], book: BookSetup): Expected | undefined {
  if (name === "count") return { mayBeEmpty: false };
  const inputs = inputsNamed(name, cases);
  if (inputs.length === 0) {
    const isOnlyGroup = book.groupBy.includes(name) && inputsNamed(name, book.cases).length === 0;
    return isOnlyGroup ? { choices: [], mayBeEmpty: true } : undefined;
  }
  const hasDefault = inputs.every(({ parameter }) =>
    parameter ? parameter.default !== undefined : name === "elapsed",
  );
  const isOptional = inputs.every(({ parameter }) =>
    parameter ? parameter.mayBeAbsent && parameter.default === undefined : OPTIONAL.includes(name),
  );
  return {
    choices: choicesOf(inputs),
    mayBeEmpty: isOptional || (hasDefault && book.layout.emptyIsDefault),
    emptyHint: hasDefault
      ? "If empty means the default, say `empty_cells: default` under `policies`."
      : firstLifeHint(name, cases),
  };
}

/** A scheme's records often have no age for a member who has died. */
function firstLifeHint(name: string, cases: readonly Case[]): string | undefined {
  const first = cases[0].product.lives?.[0].name;
  if (name !== "age" || first === undefined) return undefined;
  return `The first life's age is needed even after its death. Or enter the survivor as the first life, with \`state\` as \`${first}\`.`;
}
