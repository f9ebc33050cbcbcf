import { expect, test } from "vitest";
import { runBook } from "./fixtures.js";

test("policies share a growing benefit's polynomials only with those that grow alike", async () => {
  const files = {
    "grows.yaml":
      "product: grows\nparameters: { g: 0, n: 6 }\nbenefits: { death: { when: T < n, benefit: (1 + g)^T, discount: v^T } }",
    "basis.yaml": "basis: plain\ninterest: { force: 0.04 }\nmortality: { law: constant, mu: 0.02 }",
  };
  const policies = [0.03, 0.1, 0.03].flatMap((g) => [0, 1.4, 2].map((elapsed) => ({ g, elapsed })));
  const book = `age,g,elapsed\n${policies.map(({ g, elapsed }, at) => `${40 + at},${g},${elapsed}\n`).join("")}`;
  const { rows } = await runBook(book, { rest: "products: [grows.yaml]", files });
  for (const [at, { g, elapsed }] of policies.entries()) {
    const net = 0.06 - Math.log1p(g);
    expect(rows[at].epv).toBeCloseTo((0.02 * (1 + g) ** elapsed * -Math.expm1(-net * (6 - elapsed))) / net, 12);
  }
});
