// An account, and a reserve in a surrender value, each against the same contract with a closed form in its place.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkFigure, curtate, sideBySide } from "./measure.mjs";

const POLICIES = 100_000;

/** No two policies have the same sum assured, so none shares another's pass. */
function writeBook(scratch) {
  const rows = ["age,n,elapsed,sum_assured,premium"];
  for (let at = 0; at < POLICIES; at++) {
    const [n, sum] = [10 + (at % 21), 20_000 + at];
    rows.push([25 + (at % 31), n, ((at * 7) % (12 * n)) / 12, sum, sum / n].join());
  }
  const file = join(scratch, "savings-book.csv");
  writeFileSync(file, `${rows.join("\n")}\n`);
  return file;
}

function commandFor(scratch, book, name, surrender, rest = {}) {
  const product = {
    product: name,
    parameters: { n: 20, sum_assured: 1 },
    decrements: { lapse: { until: "n" } },
    benefits: {
      death: { when: "T < n", benefit: "sum_assured", discount: "v^T" },
      maturity: { at: "n", benefit: "sum_assured" },
      surrender: { on: "lapse", benefit: `max(${surrender} - 500, 0)`, discount: "v^T" },
    },
    premiums: { premiums: { per_year: "premium", frequency: 12, until: "n" } },
    ...rest,
  };
  const files = ["product", "valuation"].map((kind) => join(scratch, `${name}-${kind}.json`));
  writeFileSync(files[0], JSON.stringify(product));
  const valuation = { valuation: name, products: [files[0]], bases: ["model-office"], policies: { file: book } };
  writeFileSync(files[1], JSON.stringify(valuation));
  return curtate("run", files[1], "--json");
}

const CLOSED_FORM = "premium / 12 * (1.002^(12 * T) - 1) / 0.002";
const epvOf = ({ stdout }) => JSON.parse(stdout).totals[0].epv;

export const ACCOUNT_WORKLOADS = {
  accounts: {
    rounds: 3,
    measure({ rounds, scratch }) {
      const book = writeBook(scratch);
      const accounts = { fund: { frequency: 12, next: "1.002 * fund + premium / 12" } };
      const reserves = { tariff: { basis: "sult", flows: ["death", "maturity", "premiums"] } };
      const [account, reserve, closed] = sideBySide(
        [
          commandFor(scratch, book, "account", "fund[T]", { accounts }),
          commandFor(scratch, book, "reserve", "tariff[T]", { reserves }),
          commandFor(scratch, book, "closed", CLOSED_FORM),
        ],
        rounds,
      );
      checkFigure("The total with an account", epvOf(account), epvOf(closed));
      const beside = (what, { seconds: ours }) => ({
        what: `${what} on 100,000 policies, times a closed form`,
        ours,
        yardstick: closed.seconds,
        figure: ours / closed.seconds,
        atMost: 3,
      });
      return [beside("A monthly account, rolled from issue,", account), beside("A reserve read each month", reserve)];
    },
  },
};
