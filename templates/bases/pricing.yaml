# yaml-language-server: $schema=../.curtate/basis.schema.json
basis: pricing
title: Sample assumptions
interest: 4%
# For a table of your own: mortality: { table: ../tables/male.csv, scale: 95% }
# For a select table and exact ages, add `select: anniversaries`.
mortality: { law: makeham, A: 0.00022, B: 2.7e-6, c: 1.124 }
decrements:
  lapse: { rate: 4% }
