import type { Plan } from "../plan.js";
import { eachRow, hashOf, productColumns } from "../policies/row-ids.js";
import { MOST_KEYS, refuseTooMany } from "./paired-rows.js";

/** Refuses a policy file with more than `most` policies of one product, in far less time than valuing them takes. */
export async function checkPolicyCount(plan: Plan, most = MOST_KEYS): Promise<void> {
  const { subject: layout, size = 0 } = plan;
  // A row takes at least a character and a line break.
  if (layout.kind !== "book" || size < 2 * most) return;
  const ids = layout.id === undefined ? [] : [layout.id];
  const products = productColumns(layout);
  const byProduct = new Map<number, number[]>();
  await eachRow(plan, [...ids, ...products], (row) => {
    const product = hashOf(row, products);
    const keys = byProduct.get(product) ?? [];
    if (keys.length === 0) byProduct.set(product, keys);
    keys.push(ids.length > 0 ? hashOf(row, ids) : row.line);
    // Rows that share an id count once, and sorting them at intervals keeps the memory bounded.
    if (keys.length > 2 * most) byProduct.set(product, distinctKeys(keys, most));
  });
  for (const keys of byProduct.values()) if (keys.length > most) distinctKeys(keys, most);
}

function distinctKeys(keys: readonly number[], most: number): number[] {
  const sorted = new Float64Array(keys).sort();
  let count = 0;
  for (let at = 0; at < sorted.length; at++)
    if (at === 0 || sorted[at] !== sorted[count - 1]) sorted[count++] = sorted[at];
  return count > most ? refuseTooMany() : Array.from(sorted.subarray(0, count));
}
