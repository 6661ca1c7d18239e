extends: sulfidation
nodes:
  ConsumedLife:
    weights:
      values: {Low: 0.3, Normal: 1.5, High: 2, Very_High: 6, Intolerable: 10}
