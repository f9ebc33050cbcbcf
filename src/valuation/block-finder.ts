import { link } from "../compiler/link.js";
import type { Block } from "../numerics/block.js";
import { mixHalves, type TupleCache } from "../numerics/tuple-cache.js";

type Guess = (count: number, buckets: Int32Array, rows: Int32Array) => number;

/**
 * `cache.find` for the first members of a block at once. It writes `starts`, and gives how many were found. Fetching many
 * rows in one tight loop lets the processor wait for them together, which is most of the cost of a large cache.
 */
export function blockFinder(cache: TupleCache, block: Block, starts: Int32Array): (count: number) => number {
  const { stride } = cache;
  const slots = [...cache.slots];
  const half = (slot: number, which: number): string => `keys[key + ${2 * slot + which}]`;
  const hash = slots.reduce((inner, slot) => `mixHalves(${inner}, ${half(slot, 0)}, ${half(slot, 1)})`, "0");
  const unlike = slots.flatMap((slot, at) =>
    [0, 1].map((which) => `(rows[row + ${2 * at + which}] ^ ${half(slot, which)})`),
  );
  const each = `for (let at = 0, key = 0; at < count; at++, key += ${2 * block.stride})`;
  // It works on the numbers' bits, and gives a mix of those that it fetched so that fetching is not optimised away.
  const source = `(count, buckets, rows) => {
    const mask = buckets.length - 1;
    let fetched = 0;
    ${each} starts[at] = ${hash} & mask;
    ${each} starts[at] = buckets[starts[at]] * ${stride};
    ${each} fetched ^= rows[2 * starts[at]] ^ rows[2 * starts[at] + ${2 * stride - 1}];
    ${each} {
      const row = 2 * starts[at];
      if ((${unlike.join(" | ")}) !== 0) starts[at] = 0;
    }
    return fetched & 1;
  }`;
  const guess = link(source, { keys: block.halves, starts, mixHalves }) as Guess;

  return (count) => {
    guess(count, cache.buckets, new Int32Array(cache.rows.buffer));
    let found = 0;
    for (let at = 0; at < count; at++) {
      starts[at] = starts[at] > 0 ? starts[at] + slots.length : cache.find(block.members[at]);
      if (starts[at] >= 0) found++;
    }
    cache.credit(found);
    return found;
  };
}
