// Holds the built command to the totals that the actuarialopensource benchmarks publish for lifelib's BasicTerm_M and
// BasicTerm_ME. The signs are reversed, since our value is a liability.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { checkFigure, curtate, DATA, runOnce, totalOf } from "./measure.mjs";

const PUBLISHED = { "new-business.yaml": -14_489_630.5346, "in-force.yaml": -215_146_132.0685 };
const folder = join(DATA, "basic-term");

if (existsSync(folder)) {
  for (const [file, published] of Object.entries(PUBLISHED)) {
    const total = totalOf(runOnce(curtate("run", join(folder, file), "--json")));
    checkFigure(`The total of ${file}`, total, published);
    console.log(`${file}: ${total}, published as ${published}`);
  }
} else console.log(`lifelib's sample data is not in ${folder}, so its totals were not checked.`);
