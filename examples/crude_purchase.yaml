# Can we run this crude?  bnrisk whatif examples/crude_unit/plant.yaml examples/crude_purchase.yaml
base: 2024Q1
horizon: 2027-04-01
scenarios:
  - {name: a fifth Dalia, blend: {Dalia: 0.2, base: 0.8}}
  - {name: acid slate, blend: {Dalia: 0.6, Basrah: 0.4}}
  - {name: acid slate run cooler, blend: {Dalia: 0.6, Basrah: 0.4}, temperature: {shift: -15}}
sweep:
  Dalia: [0, 100, 11]
  temperature.shift: [-20, 20, 9]
tornado: true
