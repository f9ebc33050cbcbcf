product: accelerated-critical-illness
title: Term insurance paid on a critical illness or on earlier death
states: [healthy, ill]
parameters:
  sum_assured: { type: number, min: 0, default: 100_000 }
  n: { type: integer, min: 1, default: 20, description: Term in years }
benefits:
  # Each entry to `ill` is paid, so the basis should have no move back from it.
  illness: { on: ill, when: T < n, benefit: sum_assured, discount: v^T }
  death: { when: T < n and healthy, benefit: sum_assured, discount: v^T }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n, while: healthy }
examples:
  - basis: critical-illness
    age: 40
    expect: { flows.illness.epv: 2667.0526, flows.death.epv: 1466.8222, premium.net: 330.20162 }
    source: The closed form of the chance of staying healthy, integrated separately by Simpson's rule
