# The examples of the PAMINA review (Badea and Bolado 2008). Its Level E has iodine alone.
name: review
reproduces: review  # Its figures and claims find the results by the labels below.
seed: 1

# The review gives no time grid. This is the one that the PAMINA report prints: 25 steps from 1e4 to 1e6 years.
cases:
  - {case: level_e_iodine, times: printed}

sweeps:
  # The review has one random sample. Replicates show how far one sample can be from the next.
  - replicates: 50
    sizes: [459]
    methods:
      - {method: regression, label: regression}
      - {method: csm, label: CSM}
      - {method: filtering, label: filtering}

  # Its FAST has 323 runs, which resolve two harmonics on half of a curve without shifts.
  # The whole curve retraces that half, and gives the same indices.
  - sizes: [646]
    methods:
      - {method: classic_fast, harmonics: 2, shift: false, label: FAST}

  # For comparison: four harmonics and random shifts, at the fewest runs that allow them.
  - replicates: 25
    sizes: [1289]
    methods:
      - {method: classic_fast, label: FAST-shifted}

  # The review does not say which input has which frequency. Each replicate deals them anew.
  - cases:
      - {case: level_e_iodine, times: printed, time_series: false, label: level_e_peak}
    replicates: 25
    sizes: [646]
    methods:
      - {black_box: "sabench.papers.review.designs:fast_in_any_order", label: FAST-any-order}

  # Section 4.3.2: four trajectories.
  - cases: [morris_20]
    replicates: 50
    sizes: [4]
    size_means: base_sample
    methods:
      - {method: morris, levels: 4, label: Morris}

  # Section 5.3.5: one example for four methods.
  - cases: [ishigami]
    replicates: 50
    sizes: [1000]
    size_means: base_sample
    methods:
      - {method: ihs, estimator: sobol_homma, groups: [[x1, x2], [x1, x3], [x2, x3]], pairs: true, label: Sobol}
      - {method: ihs, estimator: saltelli_2002, label: Saltelli}
      - {method: efast, frequencies: spread, label: EFAST}
      - {method: rbd, label: RBD}
  - cases: [ishigami]
    replicates: 1
    sizes: [1000]
    methods:
      - {black_box: "sabench.papers.review.designs:efast_as_in_r", label: EFAST-R}

# The runs behind the scatter, cobweb and CSM plots.
samples:
  - {name: random-sample, case: level_e_iodine, method: regression, n: 459}
