# Fill in the sheets beside this file, describe your items below, then run:
#   bnrisk check plant.yaml --detail   to see how everything was understood
#   bnrisk update plant.yaml           to assess each quarter and write the report
#
# Paths start from this file's folder. Bare numbers are °C, wt%, mg KOH/g and mm; 510 °F works too.

name: My unit
timezone: UTC                      # the clock that your exports use, such as Europe/Rome
units: metric                      # or us, to be shown °F, inches and mpy. Bare numbers stay metric: write 500 °F

data:                              # each a path, a pattern such as exports/*.csv, or a list; CSV or Excel
  process: process.csv             # time,TAG,TAG,...  or  tag,time,value
  feed: feed.csv                   # date,sulphur,tan  or, with assays in crudes.csv,  date,crude,share
  crudes: crudes.csv
  # cuts: assays/*                 # crude,start,end,yield,sulphur,tan  or the oil companies' assay workbooks
  inspections: inspections.csv     # leave `done` blank until it is done; the columns after it are optional
  # thickness: thickness.csv       # item,cml,date,thickness; also `tubes` and `tank_bottoms`

# Heavy cuts hold more sulphur and acid than the whole crude. Give each stream its boiling range.
# streams:
#   HVGO: {cut: [450, 550]}        # or [840 °F, 1020 °F]
#   Residue: {cut: [370, null]}

# turnaround: 2027-04-01
# outages: [{from: 2023-03-01, to: 2023-04-10}]    # shutdowns, so that cold readings are believed

items:                             # or the path of a register with these fields as columns
  - id: E-101
    material: carbon_steel         # or 1.25Cr, 5Cr, 7Cr, 9Cr, 12Cr, 321, 316L, 317L, ...
    tags: {temperature: TI-101}    # the column in process.csv

    # Without a stream, the item gets the sulphur and TAN of the whole feed.
    # stream: HVGO

    # What it holds, and whether it is insulated. A mechanism that these suggest must be assessed or ruled out.
    # service: crude               # or gas_oil, residue, overhead, sour_water, hydrogen, amine, ...
    # insulated: true
    # ruled_out: {creep: It is never fired.}

    # Sulphidation is assessed unless you list the mechanisms, inside and outside.
    # mechanisms:
    #   - sulfidation
    #   - {name: cui, options: {driver: moderate, insulation: mineral_wool}}

    # A lining over the base metal. It needs `in_service`.
    # cladding: {material: 410S, thickness_mm: 3}

    # Design conditions stand in when a sensor fails. Without them, the item is then not assessed.
    # design: {temperature: 266, sulphur: 3.3, tan: 0.3}

    # From your own risk study. Without both, the item gets no place on the matrix.
    # base_pof_per_year: 0.005
    # consequence: D               # A to E, or a number in USD

    # In place of `consequence`, or beside it: what a leak would release. API 581 then gives its area.
    # release: {fluid: crude, phase: liquid, component: PIPE-10, diameter_mm: 254, pressure_kpa_abs: 1100,
    #           temperature: 266, component_mass_kg: 2500, inventory_mass_kg: 60000, h2s_mass_fraction: 0}

    # An item starts with all of its reference life, unless you say how much was left, and when.
    # reference_life_days: 3650
    # remaining_days: 2000
    # remaining_as_of: 2023-07-01

    # The next inspection counts from the last one, or else from this date. With neither, it is due now.
    # in_service: 2014-01-01

    # For measured walls. With no survey, you are warned when table loss would use up the wall first.
    # nominal_mm: 12.7
    # required_mm: 6.0

# Operating limits, drawn on the report's trends.
# iows:
#   - {id: IOW-1, tag: TI-101, level: standard, high: 254}
