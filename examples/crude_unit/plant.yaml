# An invented crude unit. Its time series are simulated; README.md tells its story.
name: Example crude unit (simulated data)
timezone: Europe/Rome

data:
  process: process/*.csv
  feed: blends.csv
  crudes: crudes.csv
  inspections: inspections.csv

defaults:
  remaining_as_of: 2023-01-01

items:
  # E-8 and F-1 take their materials, design temperature and sulphur, and limits from the Milazzo paper.
  - id: E-8
    description: Second preheat train
    material: carbon_steel
    tags: {temperature: TI-076}
    design: {temperature: 266, sulphur: 3.3, tan: 0.3}
    base_pof_per_year: 0.005
    consequence: D

  - id: F-1
    description: Transfer line from the furnace
    material: 5Cr
    tags: {temperature: TI-078}
    design: {temperature: 362, sulphur: 3.3, tan: 0.3}
    base_pof_per_year: 0.008
    consequence: E

  - id: D-1
    description: Desalter outlet line
    material: CS
    tags: {temperature: TI-031}
    base_pof_per_year: 0.0002
    consequence: B

  - id: E-5
    description: First preheat train
    material: CS
    tags: {temperature: TI-052}
    design: {temperature: 220, sulphur: 3.3, tan: 0.3}
    remaining_days: 2900
    base_pof_per_year: 0.0015
    consequence: C

  - id: L-14
    description: Furnace feed line
    material: A106 Gr B
    tags: {temperature: TI-077}
    design: {temperature: 275, sulphur: 3.3, tan: 0.3}
    remaining_days: 2500
    base_pof_per_year: 0.012
    consequence: D
    in_service: 2014-01-01
    nominal_mm: 12.7
    required_mm: 10.5

  - id: F-1-coil
    description: Furnace radiant coil
    material: 9Cr-1Mo
    tags: {temperature: TI-079}
    design: {temperature: 385, sulphur: 3.3, tan: 0.3}
    remaining_days: 3100
    base_pof_per_year: 0.002
    consequence: D

  - id: C-1
    description: Column flash zone cladding
    material: 410S
    tags: {temperature: TI-080}
    design: {temperature: 355, sulphur: 3.3, tan: 0.3}
    base_pof_per_year: 0.0006
    consequence: 25000000

  - id: L-21
    description: Kerosene draw
    material: CS
    tags: {temperature: TI-084}
    design: {temperature: 215, sulphur: 3.3, tan: 0.3}
    remaining_days: 2400
    base_pof_per_year: 0.0008
    consequence: B

  - id: L-23
    description: Heavy gas oil draw
    material: P11
    tags: {temperature: TI-086}
    design: {temperature: 310, sulphur: 3.3, tan: 0.3}
    remaining_days: 3300
    base_pof_per_year: 0.007
    consequence: C

  - id: P-7
    description: Residue pump discharge
    material: 5Cr-0.5Mo
    tags: {temperature: TI-090}
    design: {temperature: 350, sulphur: 3.3, tan: 0.3}
    remaining_days: 3400
    base_pof_per_year: 0.004
    consequence: 2500000

  - id: E-12
    description: Residue exchanger bundle
    material: 316L
    tags: {temperature: TI-090}
    design: {temperature: 350, sulphur: 3.3, tan: 0.3}
    base_pof_per_year: 0.0001
    consequence: C

  - id: L-30
    description: Residue rundown
    material: CS
    tags: {temperature: TI-093}
    design: {temperature: 250, sulphur: 3.3, tan: 0.3}
    remaining_days: 1500
    base_pof_per_year: 0.02
    consequence: 60000

iows:
  - {id: IOW-76, tag: TI-076, level: standard, high: 254}
  - {id: IOW-78, tag: TI-078, level: standard, high: 365}
  - {id: IOW-TAN, feed: tan, level: standard, high: 0.5}
  - {id: IOW-S, feed: sulphur, level: informational, high: 2.0}
