name: sulfidation
description: >-
  High-temperature sulphidic and naphthenic acid corrosion. It departs from the Milazzo paper in two
  ways: evidence is the share of time in each combination of states, and cold metal does not corrode.
extends: sulfidation_paper

# Sour crude in the hottest weeks costs more than separate histograms can show.
evidence: joint

nodes:
  # Without S0, a cold, shut-down line full of acid crude would be charged up to 1 mm/y.
  Temperature:
    states: [S0, S1, S2, S3, S4, S5, S6, S7, S8]
    edges: [204, 232, 260, 288, 315, 343, 371, 392]
    read_at: [204, 232, 260, 288, 315, 343, 371, 399, above]
    note: S1 to S8 are published (the Milazzo paper, Table 1); S0 and where the table is read are ours.
