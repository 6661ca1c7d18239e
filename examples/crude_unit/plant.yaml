# An invented crude unit. Its time series are simulated; README.md tells its story.
name: Example crude unit (simulated data)
timezone: Europe/Rome

data:
  process: process/*.csv
  feed: blends.csv
  crudes: crudes.csv
  inspections: inspections.csv
  thickness: thickness.csv
  tubes: tubes.csv
  tank_bottoms: tank_bottoms.csv

turnaround: 2027-04-01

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
    in_service: 2012-06-01
    nominal_mm: 15.9
    required_mm: 11.0
    api581: {yield_mpa: 260, tensile_mpa: 485, weld_efficiency: 0.85, allowable_mpa: 134, confidence: medium}

  - id: F-1
    description: Transfer line from the furnace
    material: 5Cr
    tags: {temperature: TI-078}
    design: {temperature: 362, sulphur: 3.3, tan: 0.3}
    base_pof_per_year: 0.008
    consequence: E
    in_service: 2015-05-01
    nominal_mm: 14.3
    required_mm: 7.0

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
    in_service: 2012-06-01
    nominal_mm: 9.5
    required_mm: 4.5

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

  # These two have no process data, and are assessed from their measurements alone.
  - id: E-20
    description: Overhead condenser bundle
    material: admiralty brass
    tubes: 800
    in_service: 2015-05-01
    nominal_mm: 2.11
    required_mm: 0.8
    base_pof_per_year: 0.002
    consequence: B

  - id: T-101
    description: Crude tank bottom
    material: CS
    base_pof_per_year: 0.0007
    consequence: C

iows:
  - {id: IOW-76, tag: TI-076, level: standard, high: 254, deadband: 1, min_duration: 2h}
  - {id: IOW-78, tag: TI-078, level: standard, high: 365, deadband: 1, min_duration: 2h}
  - {id: IOW-TAN, feed: tan, level: standard, high: 0.5}
  - {id: IOW-S, feed: sulphur, level: informational, high: 2.0}
