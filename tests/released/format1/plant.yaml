name: Unit
data:
  process: process*.csv
  feed: feed*.csv
  inspections: inspections*.csv
  thickness: thickness*.csv
items:
- id: E-1
  material: carbon_steel
  tags:
    temperature: TI-1
  base_pof_per_year: 0.005
  consequence: D
  network: site.yaml
  remaining_days: 3000
- id: L-2
  material: carbon_steel
  tags:
    temperature: TI-1
  base_pof_per_year: 0.005
  consequence: D
  required_mm: 6
timezone: Europe/Rome
iows:
- id: W
  tag: TI-1
  high: 254
