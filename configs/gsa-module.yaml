# The gallery of the gsa-module manual (Wicaksono 2017): Morris designs, and the Sobol' formulas.
name: gsa-module
reproduces: gsa-module  # Its figures and claims find the results by the labels below.
seed: 1

sweeps:
  # 10, 100 and 1,000 blocks for each input. The manual has 1,000 replicates, and one radial design.
  - cases: [ishigami]
    replicates: 100
    sizes: [30, 300, 3000]
    methods: &morris
      - {method: morris, levels: 4, label: 4 levels}
      - {method: morris, levels: 8, label: 8 levels}
      - {method: morris, levels: 12, label: 12 levels}
      - {method: morris, levels: 20, label: 20 levels}
      - {method: morris, radial: true, sampling: sobol, label: radial}
  - cases: [modified_morris]
    replicates: 100
    sizes: [40, 400, 4000]
    methods: *morris

  # A label names the points, the first-order formula and the total one.
  - cases: [ishigami, sobol_g_star]
    replicates: 50
    sizes: [100, 300, 1000, 3000, 10000]
    methods:
      - &saltelli {method: ihs, estimator: saltelli_2002, total_estimator: sobol_homma, label: SRS Saltelli/Homma}
      - &janon {method: ihs, estimator: janon, total_estimator: jansen, label: SRS Janon/Jansen}
      - {<<: *saltelli, sampling: lhs, label: LHS Saltelli/Homma}
      - {<<: *janon, sampling: lhs, label: LHS Janon/Jansen}
      - {<<: *saltelli, method: sobol, power_of_two: false, label: Sobol Saltelli/Homma}
      - {<<: *janon, method: sobol, power_of_two: false, label: Sobol Janon/Jansen}

  # The built-in estimators centre the outputs. The manual does not, and its comparisons are judged on these.
  - cases: [ishigami, sobol_g_star]
    replicates: 50
    sizes: [100, 300, 1000, 3000, 10000]
    methods:
      - &uncentred {black_box: "sabench.papers.gsa_module.formulas:saltelli_homma", points: random, label: SRS uncentred}
      - {<<: *uncentred, points: latin, label: LHS uncentred}
      - {<<: *uncentred, points: sobol, label: Sobol uncentred}
