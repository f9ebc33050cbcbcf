product: contingent-insurance
title: Insurance on the member's death, if the spouse is then alive
notation: 'A^{(m)}_{\overset{1}{x}y}'
lives: [member, spouse]
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    on: death of member
    when: spouse
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: sult
    age: 60
    parameters: { spouse_age: 55 }
    expect: { epv: 0.21732075 }
    source: A separate sum over the years, from Makeham's survival function, with Simpson's rule within each
