# The half that every damage mechanism shares: corrosion rate -> consumed life -> risk index.
# A mechanism's network extends this file and gives CorrosionRate its parents and a rate table.
#
# "The Milazzo paper" is the study of the Milazzo refinery that extends Ancione et al. (2023).
name: life_and_risk
description: From a corrosion rate, the item's condition and its inspections to consumed life and risk.

roles:
  rate: CorrosionRate
  rate_factor: RateFactor
  condition: InitialCondition
  inspections: Inspections
  consumed_life: ConsumedLife
  risk_index: RiskIndex

nodes:
  CorrosionRate:
    unit: mm/y
    states: [Very_Low, Low, Med_Low, Medium, Med_High, High, Very_High, Highest]
    edges: [0.075, 0.15, 0.25, 0.35, 0.5, 1, 1.5]
    note: States and edges are published (the Milazzo paper, Table 1).

  RateFactor:
    description: The true corrosion rate over the table's. It is exactly 1 until the wall is measured.
    states: [x0_12, x0_18, x0_25, x0_35, x0_5, x0_71, x1, x1_4, x2, x2_8, x4, x5_7, x8, x11, x16, x23,
             x32, x45, x64]
    edges: [0.149, 0.21, 0.297, 0.42, 0.595, 0.841, 1.19, 1.68, 2.38, 3.36, 4.76, 6.73, 9.51, 13.5, 19,
            26.9, 38.1, 53.8]
    read_at: [0.125, 0.177, 0.25, 0.354, 0.5, 0.707, 1, 1.41, 2, 2.83, 4, 5.66, 8, 11.3, 16, 22.6, 32,
              45.3, 64]
    prior: {x1: 1}
    note: Ours. A mechanism's network lists it among the parents of CorrosionRate.

  InitialCondition:
    description: Share of the reference life left at the start of the quarter.
    unit: "%"
    states: [Critical, Pre_Critical, Warning, Normal]
    edges: [2, 5, 10]
    note: States and edges are published (the Milazzo paper, Table 2).

  Inspections:
    description: Share of the inspections due that were performed.
    unit: "%"
    states: [S3, S2, S1]
    edges: [50, 80]
    note: States and edges are published (the Milazzo paper, Table 2).

  ConsumedLife:
    states: [Low, Normal, High, Very_High, Intolerable]
    parents: [CorrosionRate, InitialCondition]
    cpt:
      origin: published
      source: The Milazzo paper, Table 3.
      rules:
        rows: InitialCondition
        columns: CorrosionRate
        heading:        [Very_Low, Low,    Med_Low,   Medium,      Med_High,    High,        Very_High,   Highest]
        cells:
          Normal:       [Low,      Normal, Normal,    High,        High,        Very_High,   Very_High,   Very_High]
          Warning:      [Normal,   Normal, High,      High,        Very_High,   Very_High,   Very_High,   Very_High]
          Pre_Critical: [Normal,   Normal, High,      High,        Very_High,   Intolerable, Intolerable, Intolerable]
          Critical:     [High,     High,   Very_High, Intolerable, Intolerable, Intolerable, Intolerable, Intolerable]
    weights:
      origin: ours
      source: >-
        Days of life used per day. For an item in normal condition, each state's highest rate over that
        of Normal (0.075, 0.25, 0.5 and 1.5 over 0.25 mm/y); 10 is a plain choice.
      values: {Low: 0.3, Normal: 1, High: 2, Very_High: 6, Intolerable: 10}

  RiskIndex:
    states: [Low, Medium_Low, Medium, Medium_High, High]
    parents: [ConsumedLife, Inspections]
    cpt:
      origin: published
      source: The Milazzo paper, Table 4.
      rules:
        rows: Inspections
        columns: ConsumedLife
        heading: [Low,        Normal,     High,        Very_High,   Intolerable]
        cells:
          S1:    [Low,        Low,        Medium,      Medium_High, High]
          S2:    [Low,        Medium_Low, Medium,      Medium_High, High]
          S3:    [Medium_Low, Medium,     Medium_High, High,        High]
    weights:
      origin: published
      source: The Milazzo paper, Table 2.
      values: {Low: 0.25, Medium_Low: 0.35, Medium: 0.5, Medium_High: 0.65, High: 1}
