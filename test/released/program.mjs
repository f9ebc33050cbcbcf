// A program written against the first release. Never edit it to make a test pass: it must keep working as it is.
import { CurtateError, loadBasis, loadProduct, parseProduct, profit, project, run, value } from "curtate";

const endowment = await loadProduct("endowment.yaml");
const sult = await loadBasis("sult.yaml");
const valued = value(endowment, sult, { age: 40, parameters: { n: 20 }, cdf: [1] });

const term = await loadProduct("level-term-with-lapses.yaml");
const office = await loadBasis("model-office.yaml");

let code;
try {
  await parseProduct("product: slip\nbenefits:\n  death: { benefit: unknown, discount: v^T }\n");
} catch (error) {
  if (error instanceof CurtateError) code = error.diagnostics[0].code;
}

console.log(
  JSON.stringify({
    epv: valued.epv,
    maturity: valued.flows.maturity.epv,
    cdf: valued.cdf[0],
    gross: value(term, office, { age: 40 }).premium.gross,
    periods: project(term, office, { age: 40, frequency: 1 }).periods.length,
    npv: profit(term, office, { age: 40, riskDiscount: 0.04 }).npv,
    total: (await run("book.yaml")).totals[0].epv,
    code,
  }),
);
