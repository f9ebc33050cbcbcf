product: increasing-whole-life
title: Yearly increasing whole life insurance, paid at the end of the period of death
notation: "(IA^{(m)})_x"
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    benefit: amount * (K + 1)
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: ilt
    age: 50
    expect: { epv: 4.99676 }
    source: Bowers et al., Actuarial Mathematics, Illustrative Life Table
  - basis: sult
    age: 40
    parameters: { m: 12 }
    expect: { epv: 4.8423647 }
    source: Direct sum over each period of death, from Makeham's survival function
