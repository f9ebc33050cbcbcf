// Income protection with a waiting period: one 30-year monthly policy, and a book in which no two share a shape.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkFigure, curtate, sideBySide, totalOf } from "./measure.mjs";

const POLICIES = 200;
const MAKEHAM = { law: "makeham", A: 5e-4, B: 7.5858e-5, c: 1.09144 };

const PRODUCT = {
  product: "income-protection",
  states: ["healthy", "sick"],
  benefits: {
    income: {
      per_year: 20_000,
      frequency: 12,
      timing: "immediate",
      until: 30,
      while: "sick and time_in_state >= 0.25",
    },
  },
  premiums: { premiums: { per_year: "premium", frequency: 12, until: 30, while: "healthy" } },
};

const basisWith = (recovery) => ({
  basis: "morbidity",
  interest: 0.05,
  mortality: MAKEHAM,
  transitions: {
    healthy: { sick: { force: "4e-4 + 3.4674e-6 * exp(0.138155 * age)" } },
    sick: { healthy: { force: recovery }, death: { ...MAKEHAM, scale: 2 } },
  },
});

export const TIME_IN_STATE_WORKLOADS = {
  waiting: {
    rounds: 3,
    measure({ rounds, scratch }) {
      const save = (name, content) => {
        writeFileSync(join(scratch, name), typeof content === "string" ? content : JSON.stringify(content));
        return join(scratch, name);
      };
      const product = save("product.json", PRODUCT);
      const bases = [
        save("level.json", basisWith(0.8)),
        save("falling.json", basisWith("2 * exp(-time_in_state) + 0.05")),
      ];
      const rows = Array.from({ length: POLICIES }, (_, at) => `${at},${25 + at / 10},0`);
      const policies = { file: save("book.csv", `id,age,premium\n${rows.join("\n")}\n`) };
      const [plain, ...single] = sideBySide(
        [
          curtate("value", "whole-life", "--basis", "sult", "--age", "35"),
          ...bases.map((basis) => curtate("value", product, "--basis", basis, "--age", "35.3", "--json")),
        ],
        rounds,
      );
      const books = sideBySide(
        bases.map((basis, at) =>
          curtate(
            "run",
            save(`book-${at}.json`, { valuation: "book", products: [product], bases: [basis], policies }),
            "--json",
          ),
        ),
        1,
      );
      for (const { stdout } of single) {
        const { income, premiums } = JSON.parse(stdout).flows;
        checkFigure("The value of the premiums", premiums.epv, income.epv);
      }
      if (!books.every((book) => totalOf(book) > 0)) throw new Error("A book has no value.");
      return ["level", "falling"].flatMap((recovery, at) => [
        {
          what: `One policy, ${recovery} recovery, times a plain value`,
          ours: single[at].seconds,
          yardstick: plain.seconds,
          figure: single[at].seconds / plain.seconds,
          atMost: 5,
        },
        {
          what: `${POLICIES} shapes, ${recovery} recovery, ms for each`,
          ours: books[at].seconds,
          figure: (1000 * books[at].seconds) / POLICIES,
        },
      ]);
    },
  },
};
