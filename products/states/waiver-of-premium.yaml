product: waiver-of-premium
title: Term insurance whose premiums are waived during sickness
states: [healthy, sick]
parameters:
  sum_assured: { type: number, min: 0, default: 100_000 }
  n: { type: integer, min: 1, default: 20, description: Term in years }
benefits:
  death: { when: T < n, benefit: sum_assured, discount: v^T }
  # Written as a benefit that pays the premium, so that its cost is shown.
  waiver: { per_year: premium, frequency: 12, until: n, while: sick }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
examples:
  - basis: sickness-death
    age: 45
    expect: { flows.death.epv: 11267.2259, premium.net: 974.27197 }
    source: Kolmogorov's forward equations, solved separately by Runge-Kutta in 1,200 steps a year
