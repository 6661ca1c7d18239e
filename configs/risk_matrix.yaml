# Categories are those of API RP 581; upper limits are inclusive. Levels and colours are ours.
# A plant file can name its own file, or change any of these keys, under `matrix`.
pof_limits_per_year: [3.06e-5, 3.06e-4, 3.06e-3, 3.06e-2]   # 1 to 4; 5 is above

consequence_unit: USD
consequence_limits:                                         # A to D; E is above
  USD: [1e4, 1e5, 1e6, 1e7]
  m2: [9.29, 92.9, 929, 9290]

levels:                                                     # mildest first
  Low: "#cfe8d5"
  Medium: "#fbf0b8"
  Medium-high: "#fbcf9d"
  High: "#f2a19b"

cells:
  #   A            B            C            D            E
  5: [Medium-high, Medium-high, Medium-high, High,        High]
  4: [Medium,      Medium,      Medium-high, Medium-high, High]
  3: [Low,         Low,         Medium,      Medium-high, High]
  2: [Low,         Low,         Medium,      Medium,      Medium-high]
  1: [Low,         Low,         Medium,      Medium,      Medium-high]
