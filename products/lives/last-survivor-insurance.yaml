product: last-survivor-insurance
title: Insurance on the last of two deaths
notation: 'A^{(m)}_{\overline{xy}}'
lives: [member, spouse]
parameters:
  amount: 1
  m: { type: integer, min: 1, max: 366, default: 1, description: Periods a year }
benefits:
  death:
    on: last death
    benefit: amount
    discount: v^(K + (J + 1) / m)
    frequency: m
examples:
  - basis: ilt
    age: 60
    parameters: { spouse_age: 70 }
    expect: { epv: 0.3118 }
    source: Illustrative Life Table at 6%, as cited to Finan, page 617, in the tests of the R package lifecontingencies
