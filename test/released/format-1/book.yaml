valuation: book
products: [endowment.yaml]
bases: [sult.yaml]
policies: { file: book.csv }
