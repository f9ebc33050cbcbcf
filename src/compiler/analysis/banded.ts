import { argsOf, type Expr } from "../../expression/tree.js";
import { INSTANT } from "../../numerics/time.js";

/** An input that a yearly value uses only to look up a band. Policies in the same bands can share their rates. */
export interface BandedInput {
  readonly slot: number;
  /** Where its bands start, in order. With none, they start at each whole number. */
  readonly edges: readonly number[];
}

/** `slotOf` gives the slot of a node that is one of the policy's inputs. */
export function bandedInputs(tree: Expr, slotOf: (node: Expr) => number | undefined): BandedInput[] {
  const edgesOf = new Map<number, number[]>();
  const [whole, exact] = [new Set<number>(), new Set<number>()];
  const visit = (node: Expr): void => {
    const slot = slotOf(node);
    if (slot !== undefined) exact.add(slot);
    for (const [at, arg] of argsOf(node).entries()) {
      const isBand = node.kind === "lookup" && node.table.bands?.includes(at);
      const edges = isBand ? [...new Set(node.table.keys.map((row) => row[at]))] : [];
      const [direct, shifted] = [slotOf(arg), slotOf(withoutYears(arg))];
      if (isBand && direct !== undefined) edgesOf.set(direct, [...(edgesOf.get(direct) ?? []), ...edges]);
      else if (isBand && shifted !== undefined && edges.every(Number.isInteger)) whole.add(shifted);
      else visit(arg);
    }
  };
  visit(tree);
  return [...new Set([...edgesOf.keys(), ...whole])].flatMap((slot) => {
    const edges = [...new Set(edgesOf.get(slot))].sort((a, b) => a - b);
    if (exact.has(slot) || (whole.has(slot) && !edges.every(Number.isInteger))) return [];
    return { slot, edges: whole.has(slot) ? [] : edges };
  });
}

/** The start of the band in which a value lies. One below them all stays as it is, to be refused. */
export function bandStart(value: number, { edges }: BandedInput): number {
  if (edges.length === 0) return Math.floor(value + INSTANT);
  let low = 0;
  let high = edges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= value + INSTANT) low = middle + 1;
    else high = middle;
  }
  return low === 0 ? value : edges[low - 1];
}

/** `x` from `x + k`. */
function withoutYears(node: Expr): Expr {
  const isWhole = (arg: Expr): boolean =>
    arg.kind === "variable" ? arg.name === "k" : arg.kind === "number" && Number.isInteger(arg.value);
  const at = node.kind === "apply" && node.operator === "+" ? node.args.findIndex(isWhole) : -1;
  return at < 0 ? node : withoutYears(argsOf(node)[1 - at]);
}
