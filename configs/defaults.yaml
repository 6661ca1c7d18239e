# A plant file can change any of `settings` under its own `settings`, and any of `item` under `defaults`.
# All are our choices, except the reference life, which is the Milazzo paper's.
item:
  network: sulfidation
  reference_life_days: 3650

settings:
  # A historian value holds until the next, for at most the longer of these two.
  hold_hours: 8
  hold_spacings: 3
  feed_hold_days: 100
  # From this share of the quarter up, unknown time counts like the known time.
  least_coverage: 0.5
  # A tag that shows one value for longer than this is warned of.
  frozen_hours: 72
  # A result hangs on an edge if moving one input by its margin changes the consumed days by this share.
  edge_change: 0.25
