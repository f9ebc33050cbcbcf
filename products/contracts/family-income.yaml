product: family-income
title: Family income benefit, paid monthly from death to the end of the term
parameters:
  income: { type: number, min: 0, default: 24_000, description: Yearly income }
  n: { type: integer, min: 1, default: 20, description: Term in years }
benefits:
  # An income after death is one paid in any case, less one paid while alive.
  certain: { per_year: income, frequency: 12, timing: immediate, until: n, guaranteed: n }
  while_alive: { per_year: -income, frequency: 12, timing: immediate, until: n }
premiums:
  premiums: { per_year: premium, frequency: 12, until: n }
examples:
  - basis: sult
    age: 35
    expect: { premium.net: 122.23854 }
    source: A separate sum, over the month of death, of the instalments then left, from Makeham's survival function.
