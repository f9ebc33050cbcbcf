import { isAlias, isMap, isScalar, type ParsedNode, type YAMLMap } from "yaml";
import { refuse } from "../../diagnostics/error.js";
import { suggest } from "../../diagnostics/suggest.js";
import type { Range } from "../../expression/syntax.js";
import type { Faults } from "./faults.js";
import type { Lines, Written } from "./outline.js";
import { MOST_LEVELS } from "./yaml-syntax.js";

/** How many characters aliases may stand for, in all. */
const MOST_ALIASED = 1_000_000;

interface Value {
  readonly data: unknown;
  readonly written: Written;
}

/**
 * Turns YAML nodes into data, noting where each value was written. Mappings have no prototype, so a key such as
 * `constructor` is only a key.
 */
export class DataReader {
  private readonly anchors = new Map<string, ParsedNode>();
  private readonly targets = new Map<ParsedNode, ParsedNode | undefined>();
  private aliased = 0;
  private insideAlias = 0;

  constructor(
    private readonly lines: Lines,
    private readonly faults: Faults,
  ) {}

  read(node: ParsedNode | null, depth = 0, after = 0): Value {
    if (!node) return { data: null, written: { start: after, end: after } };
    const range = rangeOf(node);
    if (isAlias(node)) return this.alias(node, node.source, depth);
    if (node.anchor && this.insideAlias === 0) this.anchors.set(node.anchor, node);
    if (node.tag && !/^tag:yaml.org,2002:(str|int|float|map|seq)$/.test(node.tag)) {
      const hint = "To negate a condition, write `not`. Otherwise put the value in quotes.";
      this.stop("yaml-tag", "YAML reads a leading `!` as a tag, and tags are not supported.", hint, range);
    }
    if (isScalar(node)) {
      const text = typeof node.value === "string" ? node.value : node.source;
      return { data: node.value, written: { ...range, scalar: { text, style: node.type } } };
    }
    if (isMap(node)) return this.mapping(node, depth);
    const items = (node.items as ParsedNode[]).map((item) => this.read(item, depth + 1));
    if (node.flow) this.checkCommas(node.items as ParsedNode[], range);
    const parts = new Map(items.map((item, at) => [String(at), item.written]));
    return { data: items.map((item) => item.data), written: { ...range, parts } };
  }

  private mapping(node: YAMLMap.Parsed, depth: number): Value {
    const data: Record<string, unknown> = Object.create(null);
    const parts = new Map<string, Written>();
    let previous: ParsedNode | null = null;
    for (const pair of node.items) {
      const key = rangeOf(pair.key ?? node);
      const name = this.read(pair.key, depth + 1).written.scalar?.text;
      if (name === undefined)
        this.stop("yaml-key", "A key must be a name or a number.", "Remove the brackets around it.", key);
      if (name === "__proto__") this.stop("reserved-name", "`__proto__` is reserved.", "Choose another name.", key);
      if (name === "<<") this.stop("yaml-merge", "YAML 1.2 has no merge key `<<`.", "Write the keys out.", key);
      if (node.flow && isScalar(previous) && previous.type === "PLAIN") this.checkCut(previous, name, key, !pair.value);
      previous = pair.value;
      const { data: value, written } = this.read(pair.value, depth + 1, key.end);
      const earlier = parts.get(name)?.key;
      if (earlier) {
        const hint = `It is first given on line ${this.lines.place(earlier).line}. Keep one of them.`;
        this.faults.error("duplicate-key", `The key \`${name}\` is given twice.`, hint, this.lines.place(key));
      } else {
        data[name] = value;
        parts.set(name, { ...written, key });
      }
    }
    return { data, written: { ...rangeOf(node), parts } };
  }

  private alias(node: ParsedNode, name: string, depth: number): Value {
    // An anchor's name may be used again, so an alias keeps the meaning that it had where it was written.
    if (!this.targets.has(node)) this.targets.set(node, this.anchors.get(name));
    const target = this.targets.get(node);
    const range = rangeOf(node);
    if (!target) {
      const hint = `${suggest(name, this.anchors.keys(), "anchors before it")} Put quotes around a value that starts with \`*\`.`;
      this.stop("yaml-alias", `The alias \`*${name}\` has no anchor.`, hint, range);
    }
    if (target.range[0] <= range.start && range.start < target.range[1]) {
      this.stop(
        "yaml-alias",
        `The alias \`*${name}\` is inside the value that it stands for.`,
        "Write the value out.",
        range,
      );
    }
    this.aliased += target.range[1] - target.range[0] + 1;
    if (this.aliased > MOST_ALIASED || depth > MOST_LEVELS) {
      const message = `The aliases in this file stand for too much: the limit is 1 MB in all, and ${MOST_LEVELS} levels.`;
      this.stop("too-large", message, "Use fewer aliases of values that hold aliases.", range);
    }
    this.insideAlias++;
    const value = this.read(target, depth);
    this.insideAlias--;
    return value;
  }

  /** Inside `{ }` a comma ends a value, so `{ rate: max(a, b) }` has the keys `rate` and `b)`. */
  private checkCut(previous: ParsedNode, name: string, key: Range, lacksValue: boolean): void {
    if (!lacksValue) return;
    const { start, end } = rangeOf(previous);
    const before = this.lines.text.slice(start, end);
    if (/\d$/.test(before) && /^\d/.test(name) && key.start === end + 1 && !before.includes("(")) {
      this.refuseComma(before, name, { start, end: key.end }, "");
    }
    if (before.split("(").length > before.split(")").length || !/^\w+$|:/.test(name)) {
      const hint = "Put the whole value in quotes, or write the mapping with one key to a line.";
      this.stop("yaml-comma", `Inside \`{ }\`, a comma ends the value \`${before}\`.`, hint, {
        start: end,
        end: end + 1,
      });
    }
  }

  /** `[100,000, 250,000]` and `[0,5, 0,7]` are valid YAML, for lists of four numbers that nobody meant. */
  private checkCommas(items: readonly ParsedNode[], list: Range): void {
    const texts = items.map((item) => (isScalar(item) && item.type === "PLAIN" ? item.source : ""));
    const isTight = (at: number): boolean =>
      at > 0 && at < items.length && items[at].range[0] === items[at - 1].range[1] + 1;
    const spaced = /, +\S/.test(this.lines.text.slice(list.start, list.end));
    const joins = (at: number): boolean =>
      isTight(at) && /^-?\d+$/.test(texts[at - 1]) && /^\d[\d.]*%?$/.test(texts[at]);
    const onlyJoins = items.every((_, at) => !isTight(at) || joins(at));
    const hasPoints = texts.some((text) => text.includes("."));
    texts.forEach((text, at) => {
      if (!joins(at)) return;
      const groups = /^\d{3}(?!\d)/.test(text) || (!hasPoints && !isTight(at - 1) && !isTight(at + 1));
      if (!/^0\d/.test(text) && !(spaced && onlyJoins && groups)) return;
      const range = { start: items[at - 1].range[0], end: items[at].range[1] };
      this.refuseComma(texts[at - 1], text, range, ", or put a space after the comma if these are two numbers");
    });
  }

  private refuseComma(before: string, after: string, range: Range, otherwise: string): never {
    const mark = /^\d{3}(?!\d)/.test(after) && !/^-?0$/.test(before) ? "_" : ".";
    const hint = `Write \`${before}${mark}${after}\`${otherwise}.`;
    return this.stop("yaml-comma", `A number cannot hold a comma, as in \`${before},${after}\`.`, hint, range);
  }

  private stop(code: string, message: string, hint: string, range: Range): never {
    return refuse(code, message, hint, this.lines.place(range));
  }
}

function rangeOf({ range: [start, end] }: ParsedNode): Range {
  return { start, end };
}
