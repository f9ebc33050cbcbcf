product: increasing-term
title: Yearly increasing term insurance, paid at the end of the period of death
notation: '(IA^{(m)})^{1}_{x:\angl{n}}'
parameters:
  amount: 1
  n: { type: number, min: 0, description: Term in years }
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    when: T < n
    benefit: amount * (K + 1)
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 55
    parameters: { n: 10 }
    expect: { epv: 0.14743 }
    source: SOA FAM-L sample question 7.21
  - basis: sult
    age: 40
    parameters: { n: 20, m: 12 }
    expect: { epv: 0.17876543 }
    source: Direct sum over each period of death, from Makeham's survival function
