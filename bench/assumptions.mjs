// Scenarios and assumption tables on 1,000,000 dated policies, each against the plain run of the same book.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkFigure, curtate, DATA, peakMegabytes, sharedBook, sideBySide, slower } from "./measure.mjs";

const POLICIES = 1_000_000;
const PLAIN_LAPSES = [0.1, 0.08, 0.06, 0.05, 0.04];

/** The standard formula's life and interest stresses, and one that lasts two years. */
const STRESSES = {
  mortality: { mortality: "115%", only: "adverse" },
  longevity: { mortality: "80%", only: "adverse" },
  "lapse-up": { decrements: { lapse: "150%" }, only: "adverse" },
  "lapse-down": { decrements: { lapse: "50%" }, only: "adverse" },
  "mass-lapse": { exits: { lapse: "40%" }, only: "adverse" },
  claims: { parameters: { sum_assured: "110% * sum_assured" } },
  catastrophe: { extra: "0.15%", years: 1, only: "adverse" },
  "rates-up": { interest: { spot: { 1: "4.5%", 10: "4.4%", 30: "4.1%" } } },
  "rates-down": { interest: { spot: { 1: "0.8%", 10: "2.1%", 30: "2.2%" } } },
  pandemic: { mortality: "150%", years: 2 },
};

const base = ({ stdout }) => JSON.parse(stdout).totals[0].epv;

/** Writes the book, and gives a way to make the command for a valuation of it. */
function datedBook(scratch) {
  const book = sharedBook("dated", POLICIES, scratch);
  const plain = {
    valuation: "dated",
    products: [join(DATA, "dated/product.yaml")],
    bases: [join(DATA, "dated/basis.yaml")],
    date: "2025-12-31",
    policies: { file: book },
  };
  return (name, changes = {}) => {
    const file = join(scratch, `${name}.json`);
    writeFileSync(file, JSON.stringify({ ...plain, ...changes }));
    return curtate("run", file, "--json");
  };
}

/** 3,000 cells by sex, age at issue and duration. They hold the plain rates, so that the totals must agree. */
function writeLapseBasis(scratch) {
  const rows = ["sex,age,duration,rate"];
  for (const sex of ["M", "F"]) {
    for (let age = 15; age < 65; age++) {
      for (let k = 0; k < 30; k++) rows.push([sex, age, k, PLAIN_LAPSES[Math.min(k, 4)]].join());
    }
  }
  writeFileSync(join(scratch, "lapses.csv"), `${rows.join("\n")}\n`);
  const lapses = { file: "lapses.csv", keys: ["sex", "age", "duration"], value: "rate", bands: ["age", "duration"] };
  const file = join(scratch, "lapse-basis.json");
  const decrements = { lapse: { rate: "lapses[sex, x, k]", frequency: 12 } };
  writeFileSync(
    file,
    JSON.stringify({ basis: "tabled", extends: join(DATA, "dated/basis.yaml"), tables: { lapses }, decrements }),
  );
  return file;
}

export const ASSUMPTION_WORKLOADS = {
  stresses: {
    rounds: 1,
    needsData: true,
    measure({ rounds, scratch }) {
      const command = datedBook(scratch);
      const [ours, plain] = sideBySide([command("stresses", { scenarios: STRESSES }), command("plain")], rounds);
      checkFigure("The base among the stresses", base(ours), base(plain));
      return [slower("Ten stresses on 1,000,000 dated policies, times the plain run", ours, plain, 8)];
    },
  },

  projection: {
    rounds: 1,
    needsData: true,
    measure({ rounds, scratch }) {
      const command = datedBook(scratch);
      const projection = ["in_force", "exits", "reserve.net", "reserve.gross", "profit"];
      const prudent = join(scratch, "prudent.json");
      writeFileSync(
        prudent,
        JSON.stringify({ basis: "prudent", extends: join(DATA, "dated/basis.yaml"), interest: "2%" }),
      );
      const file = join(scratch, "flows.csv");
      const projected = (name, changes) => [...command(name, { projection, ...changes }), "--cashflows", file];
      const own = projected("own", {});
      const [other, ours, plain] = sideBySide(
        [projected("other", { reserving: prudent }), own, command("plain")],
        rounds,
      );
      // On its own basis, the book's first gross reserve is its present value.
      const [headings, first] = readFileSync(file, "utf8")
        .split("\n", 2)
        .map((line) => line.split(","));
      checkFigure("The first gross reserve", Number(first[headings.indexOf("reserve.gross")]), base(plain));
      const quarter = peakMegabytes([...own, "--policies", sharedBook("dated", POLICIES / 4, scratch)]);
      return [
        slower("The full yearly projection, times the plain run", ours, plain, 6),
        slower("The same with another reserving basis", other, plain, 6),
        {
          what: "Its peak memory, times that of a quarter of the book",
          figure: peakMegabytes(own) / quarter,
          atMost: 1.25,
        },
      ];
    },
  },

  "lapse-table": {
    rounds: 3,
    needsData: true,
    measure({ rounds, scratch }) {
      const command = datedBook(scratch);
      const [ours, plain] = sideBySide(
        [command("tabled", { bases: [writeLapseBasis(scratch)] }), command("plain")],
        rounds,
      );
      checkFigure("The total with lapses from a table", base(ours), base(plain));
      return [slower("Lapses from a table of 3,000 cells, times the plain run", ours, plain, 1.3)];
    },
  },
};
