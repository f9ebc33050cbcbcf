valuation: catalogue
title: The textbook insurances and annuities
products: [insurances/*.yaml, annuities/*.yaml]
bases: [sult]
grid:
  age: [40, 55]
  n: [20]
  u: [10]
  g: [2%]
results: [epv, sd]
