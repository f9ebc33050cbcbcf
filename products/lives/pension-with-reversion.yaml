product: pension-with-reversion
title: Monthly pension, with a guarantee and a share for the surviving spouse
lives: [member, spouse]
parameters:
  pension: { type: number, min: 0, default: 12_000, description: The first year's pension }
  share: { type: number, min: 0, max: 1, default: 50%, description: The spouse's share }
  guarantee: { type: integer, min: 0, default: 5, description: Years for which the whole pension is certain }
  g: { type: number, min: 0, default: 2%, description: Growth at each anniversary }
benefits:
  pension: { per_year: pension * (1 + g)^k, frequency: 12, guaranteed: guarantee, while: member }
  reversion: { per_year: share * pension * (1 + g)^k, frequency: 12, from: guarantee, while: spouse and not member }
examples:
  - basis: sult
    age: 65
    parameters: { spouse_age: 62 }
    expect: { flows.pension.epv: 192121.7297, flows.reversion.epv: 19880.9679 }
    source: A separate month-by-month sum, from Makeham's survival function
