product: whole-life
title: Whole life insurance, paid at the end of the period of death
notation: "A^{(m)}_x"
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 20
    expect: { epv: 0.04922 }
    source: SOA Standard Ultimate Life Table
  - basis: ilt
    age: 55
    parameters: { amount: 1000 }
    expect: { epv: 305.1431 }
    source: Bowers et al., Actuarial Mathematics, Illustrative Life Table
  - basis: sult
    age: 40
    parameters: { m: 12 }
    expect: { epv: 0.12378671 }
    source: Direct sum over each period of death, from Makeham's survival function
