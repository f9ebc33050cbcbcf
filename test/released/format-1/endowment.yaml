product: endowment
title: Endowment insurance, paid at the end of the period of death
notation: 'A^{(m)}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: T < n
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
  maturity:
    when: T >= n
    benefit: amount
    discount: v^n
examples:
  - basis: sult
    age: 50
    parameters: { n: 10 }
    expect: { epv: 0.61643 }
    source: SOA Standard Ultimate Life Table
  - basis: sult
    age: 40
    parameters: { n: 20, m: 12 }
    expect: { epv: 0.38158982 }
    source: Direct sum over each period of death, from Makeham's survival function
