# The measures beyond Sobol' indices, each on its own board against its own true values.
name: measures
replicates: 3
sizes: [2048]
size_means: model_runs
cases:
  - ishigami
  - lognormal_product
  - gaussian_linear
  - {case: level_e, time_series: false}
sweeps:
  # The last three need the extra `peers`.
  - methods: [delta, pawn, cramer_von_mises, hsic, salib_delta, salib_pawn, openturns_hsic]
  - cases: [ishigami, lognormal_product, gaussian_linear]  # Level E has no true Shapley effects.
    methods:
      - shapley
      - {method: shapley, use_laws: false, label: shapley-table}
