product: term
title: Term insurance, paid at the end of the period of death
notation: '{A^{(m)}}^{1}_{x:\angl{n}}'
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
examples:
  - basis: sult
    age: 40
    parameters: { n: 20 }
    expect: { epv: 0.01463 }
    source: SOA Standard Ultimate Life Table, as the endowment less the pure endowment, 0.38126 - 0.36663
  - basis: sult
    age: 40
    parameters: { n: 20, m: 12 }
    expect: { epv: 0.01495978 }
    source: Direct sum over each period of death, from Makeham's survival function
