product: income-protection
title: Monthly income while sick, after a waiting period
states: [healthy, sick]
parameters:
  income: { type: number, min: 0, default: 24_000, description: Yearly income }
  n: { type: integer, min: 1, default: 20, description: Term in years }
  waiting: { type: number, min: 0, default: 0.25, description: Years of each sickness for which nothing is paid }
benefits:
  income: { per_year: income, frequency: 12, timing: immediate, until: n, while: sick and time_in_state >= waiting }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n, while: healthy }
examples:
  - basis: sickness-death
    age: 45
    expect: { flows.income.epv: 10686.14, premium.net: 924.025 }
    source: >-
      Kolmogorov's forward equations, solved separately by Runge-Kutta in 1,200 steps a year.
      An instalment is paid to those who were sick three months before, and have stayed so.
