# yaml-language-server: $schema=../.curtate/product.schema.json
product: level-term
title: Level term insurance with monthly premiums
parameters:
  sum_assured: 100_000
  n: { type: integer, min: 1, default: 20, description: Term in years }
decrements:
  lapse: { until: n }
benefits:
  death:
    when: T < n
    benefit: sum_assured
    discount: v^T
premiums:
  level: { per_year: premium, frequency: 12, until: n }
expenses:
  initial: { at: 0, amount: 200 }
  renewal: { per_year: 30 + 2% * premium, frequency: 12, until: n }

# `curtate check` fails if a change to the product or its basis moves these figures.
examples:
  - basis: ../bases/pricing.yaml
    age: 40
    expect: { flows.death.epv: 1065.22, premium.gross: 160.47 }
    source: Integrated and summed independently from Makeham's law
