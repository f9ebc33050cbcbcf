product: deferred-term
title: Deferred term insurance, paid at the end of the period of death
notation: '{}_{u|}{A^{(m)}}^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: u <= T < u + n
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { u: 10, n: 20, m: 12 }
    expect: { epv: 0.02503628 }
    source: Direct sum over each period of death, from Makeham's survival function
