// Seeded policy files. By hand: node bench/books.mjs term|pensions|exact|rounded ROWS FILE
import { closeSync, openSync, writeSync } from "node:fs";
import { fileURLToPath } from "node:url";

const ROWS_PER_WRITE = 10_000;

const BOOKS = {
  term: {
    heading: "policy_id,age_at_entry,sex,policy_term,policy_count,sum_assured,duration_mth",
    row(id, { whole }) {
      const term = 5 * whole(2, 4);
      return [
        id,
        whole(20, 59),
        "MF"[whole(0, 1)],
        term,
        whole(1, 100),
        whole(10_000, 1_000_000),
        whole(-12, 12 * term),
      ];
    },
  },
  pensions: {
    heading: "id,age,pension,rating",
    row: (id, { uniform, whole }) => [
      id,
      (55 + 35 * uniform()).toFixed(6),
      whole(1000, 60_000),
      (0.7 + 0.8 * uniform()).toFixed(4),
    ],
  },
  exact: {
    heading: "age,elapsed,premium",
    row: (_, { uniform }) => [(25 + 30 * uniform()).toFixed(6), (15 * uniform()).toFixed(6), 300],
  },
  rounded: {
    heading: "age,elapsed,premium",
    row: (_, { whole }) => [whole(25, 55), whole(0, 180) / 12, 300],
  },
};

export function writeBook(kind, rows, file) {
  let state = 1;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const random = { uniform, whole: (from, to) => from + Math.floor(uniform() * (to - from + 1)) };
  const { heading, row } = BOOKS[kind];
  const out = openSync(file, "w");
  writeSync(out, `${heading}\n`);
  for (let first = 1; first <= rows; first += ROWS_PER_WRITE) {
    const length = Math.min(ROWS_PER_WRITE, rows - first + 1);
    writeSync(out, Array.from({ length }, (_, at) => `${row(first + at, random)}\n`).join(""));
  }
  closeSync(out);
  return file;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [kind, rows, file] = process.argv.slice(2);
  writeBook(kind, Number(rows), file);
}
