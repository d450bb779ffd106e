# The measures beyond Sobol' indices, each on its own board against its own true values.
name: measures
replicates: 5
sizes: [512, 2048]
size_means: model_runs
cases:
  - ishigami
  - lognormal_product
  - {case: gaussian_linear, rho: 0, label: independent_linear}
  - gaussian_linear
  - {case: level_e, time_series: false}
methods:
  - shapley
  - {method: shapley, use_laws: false, label: shapley-table}
  - delta
  - pawn
  - cramer_von_mises
  - hsic
  # With the extra `peers`.
  - salib_delta
  - salib_pawn
  - openturns_hsic
