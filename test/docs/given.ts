/** What a page supposes that its reader has already: files, and then a command that finishes setting them up. */
export const GIVEN = {
  "README.md": { files: { "table.csv": "age,qx\n40,0.25\n41,0.5\n42,1\n" } },
  "docs/emit.md": {
    files: { "bases/pricing.yaml": "basis: pricing\ninterest: 4%\nmortality: { law: constant, mu: 0.02 }\n" },
    command: `mkdir products web quote && curtate list term > products/cover.yaml &&
      curtate emit products/cover.yaml --basis bases/pricing.yaml --out web/cover.ts &&
      git init --quiet && git add --all && git commit --quiet --message Emit`,
  },
};

/** A valuation around a block that shows only `columns`, with a policy that has the headings it reads. */
export function aroundColumns(text) {
  const columns = text.replace(/^(?=.)/gm, "  ");
  return {
    "columns/valuation.yaml": `valuation: columns
products: [term.yaml, endowment]
bases: [sult]
policies:
  file: book.csv
${columns}`,
    "columns/term.yaml": `product: term
parameters: { sum_assured: 1, smoker: { values: [S, N] }, sex: { values: [M, F] } }
benefits:
  death: { when: smoker == "N" and sex == "M", benefit: sum_assured, discount: v^T }
`,
    "columns/book.csv": "age,n,units,gender,plan\n40,10,50,1,T10\n40,20,50,2,E20\n",
  };
}
