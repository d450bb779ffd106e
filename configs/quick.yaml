# The leaderboard in small: a first study to copy and change.
name: quick
replicates: 5
sizes: [256, 1024]
size_means: model_runs  # Every method spends the same number of runs.
cases:
  - ishigami
  - {case: sobol_g, a: [0, 1, 9], label: g3}
  - drug_peak
methods:
  - auto
  - easi
  - cr_ecv
  - sobol
  - fast
