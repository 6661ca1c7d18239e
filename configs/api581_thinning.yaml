# API RP 581, 3rd edition (2016), Part 2, as tabulated by the api581-engine package 0.1.4.
# Not checked against a licensed copy.

# The three damage states: the true rate is this many times the believed one.
rate_multiples: [1, 2, 4]
prior_by_confidence:
  low: [0.5, 0.3, 0.2]
  medium: [0.7, 0.2, 0.1]
  high: [0.8, 0.15, 0.05]
likelihood_by_grade:
  A: [0.9, 0.09, 0.01]
  B: [0.7, 0.2, 0.1]
  C: [0.5, 0.3, 0.2]
  D: [0.4, 0.33, 0.27]
shape_factors: {cylinder: 2, sphere: 4, head: 1.13}
monitoring_factors: {none: 1, coupons: 2, probes: 10, process: 10}

# Table 3.1, per year, summed over hole sizes. Pipes, vessels, exchangers and pumps all have the default.
generic_failure_frequency:
  default: 3.06e-5
  COMPC: 3.0e-5
  COURSE-1-10: 1.001e-4
  TANKBOTTOM: 7.22e-4
