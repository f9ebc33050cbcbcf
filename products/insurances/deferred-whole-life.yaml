product: deferred-whole-life
title: Deferred whole life insurance, paid at the end of the period of death
notation: "{}_{u|}A^{(m)}_x"
parameters:
  amount: 1
  u: { type: number, min: 0, description: Years of deferral }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: T >= u
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 40
    parameters: { u: 10, m: 12 }
    expect: { epv: 0.11792648 }
    source: Direct sum over each period of death, from Makeham's survival function
