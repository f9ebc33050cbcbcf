valuation: dated
products: [level-term-with-lapses]
bases: [model-office]
