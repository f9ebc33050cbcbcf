// A seeded book of pensions, each with its own age and rating, for the workloads that need no outside data.
import { closeSync, openSync, writeSync } from "node:fs";

const ROWS_PER_WRITE = 10_000;

export function writePensions(rows, file) {
  let state = 1;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const row = (id) => [
    id,
    (55 + 35 * uniform()).toFixed(6),
    1000 + Math.floor(uniform() * 59_001),
    (0.7 + 0.8 * uniform()).toFixed(4),
  ];
  const out = openSync(file, "w");
  writeSync(out, "id,age,pension,rating\n");
  for (let first = 1; first <= rows; first += ROWS_PER_WRITE) {
    const length = Math.min(ROWS_PER_WRITE, rows - first + 1);
    writeSync(out, Array.from({ length }, (_, at) => `${row(first + at)}\n`).join(""));
  }
  closeSync(out);
  return file;
}
