# Few runs of three models that other people wrote and use: pvlib, PyCO2SYS and FaIR.
# It needs the extra `real`, and two of its peers need the extra `peers`.
name: real
seed: 1
replicates: 3
sizes: [64, 128, 256]
size_means: model_runs
cases:
  - solar_yield
  - aragonite_saturation
  - warming
methods:
  - auto
  - pce
  - sobol
  - easi
  - openturns_omp
  - sklearn_gp
  - pylibkriging_gp
