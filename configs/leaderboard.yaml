# Every method at equal model runs. `sabench compare` reads its stored results, so it need not be run.
name: leaderboard
seed: 1
replicates: 10
sizes: [128, 256, 1024, 4096]  # Powers of two, so that Sobol' points lose little to rounding.
size_means: model_runs
cases:
  - ishigami
  - switch
  - sobol_g
  - sobol_g_star
  - modified_morris
  - bratley
  - borehole
  - wing_weight
  # Seeds from 1001 up are kept for scoring. Tune a method on smaller ones.
  - {case: metafunction, seed: 1001, kind: smooth, k: 8, label: smooth-8}
  - {case: metafunction, seed: 1002, kind: kinked, k: 7, label: kinked-7}
  - {case: metafunction, seed: 1003, kind: stepped, k: 4, label: stepped-4}
  - {case: metafunction, seed: 1004, kind: periodic, k: 3, label: periodic-3}
  - {case: metafunction, seed: 1005, kind: steep, k: 12, label: steep-12}
  - {case: metafunction, seed: 1006, kind: mixed, k: 20, label: mixed-20}
  # The scoring half of the simulators.
  - lake_tipping
  - invasion_front
  - tuned_damper
  - pumping_misfit
  - photosynthesis
  - slope_failure
  - drug_peak
  - dike_overflow
  - resistor_ladder
  - fish_recruits
  - {case: level_e, time_series: false}
  # Dependent inputs.
  - bearing_capacity
  - dependent_linear
  - {case: gaussian_linear, b: [3, 2, 1, 0]}
sweeps:
  # Our methods give intervals with `confidence`, and other libraries their own with `bootstrap`.
  - confidence: 0.95
    methods: &cheap
      - cr_vce
      - cr_ecv
      - clm
      - easi
      - {method: easi, bias_correction: true, label: easi-corrected}
      - ihs
      - sobol
      - winding_stairs
      - fast
      - classic_fast
      - efast
      - rbd
      - hfr
      - rank
      - cosi
      - neighbours
      - azzini
      - owen
      - mckay
  - methods: &others
      # Scored by how they rank the inputs.
      - regression
      - filtering
      - csm
      - morris
      - factorial
      # With the extra `peers`, like those below.
      - {method: salib_sobol, bootstrap: true}
      - {method: salib_fast, bootstrap: true}
      - {method: salib_rbd_fast, bootstrap: true}
      - {method: salib_delta, resamples: 0, bootstrap: true}
      - {method: scipy_sobol, bootstrap: true}
      - openturns_rank
  # Fits, which take up to a few seconds each.
  - replicates: 5
    sizes: [128, 256, 1024]
    confidence: 0.95
    methods:
      - auto
      - {method: auto, sampling: srs, use_laws: false, label: auto-table}
      - pce
      - poly_fit
  - replicates: 3
    sizes: [128, 256, 1024]
    confidence: 0.95
    methods: [&kriging {method: kriging, sampling: decorrelated}]
  - replicates: 5
    sizes: [128, 256, 1024]
    methods:
      - salib_hdmr
      - {method: salib_hdmr, sampling: srs, label: salib_hdmr-table}
      - openturns_omp
      - {method: openturns_omp, q: 0.75, hermite: false, label: openturns_omp-legendre}
      - {method: openturns_omp, terms_a_run: 0.5, q: 1, label: openturns_omp-sized}
  - replicates: 3
    sizes: [128, 256, 1024]
    methods:
      - {method: openturns_chaos, terms: 200, q: 0.75, sampling: sobol}
      - pybass
  - replicates: 3
    sizes: [128, 256]  # With 1,024 runs, one fit takes up to two minutes.
    methods: [sklearn_gp, pylibkriging_gp, egobox_gp]
  # Beyond Sobol' indices, on cases that have their true values.
  - cases: &measured [ishigami, {case: level_e, time_series: false}, {case: gaussian_linear, b: [3, 2, 1, 0]}]
    confidence: 0.95
    methods: [delta, pawn, cramer_von_mises, hsic]
  - cases: *measured
    methods: [salib_pawn, {method: salib_pawn, slices: 4, label: salib_pawn-4}]
  - replicates: 3
    sizes: [128, 256, 1024]
    cases: *measured
    methods: [openturns_hsic, {method: salib_delta, label: salib_delta-10}]
  - replicates: 3
    sizes: [128, 256, 1024]
    cases: [ishigami, sobol_g, dependent_linear, {case: gaussian_linear, b: [3, 2, 1, 0]}]
    confidence: 0.95
    methods: [shapley]
  # Few runs, with many inputs or with noise. These suites have boards of their own.
  - replicates: 5
    sizes: &few [64, 128, 256]
    cases: &both_halves
      - reaction_network
      - river_oxygen
      - pipe_network
      - optical_filter
      - food_chain
      - building_schedule
      - enzyme_assay
      - gamma_counts
      - insurance_claims
      - cooling_fin
      - truss_deflection
      - layered_seepage
      - rotor_unbalance
      - barrier_release
      - reservoir_storage
      - heat_exchanger
      - stack_plumes
      - kiln_temperature
    confidence: 0.95
    methods: *cheap
  - {replicates: 5, sizes: *few, cases: *both_halves, methods: *others}
  - {replicates: 5, sizes: *few, cases: *both_halves, confidence: 0.95, methods: [auto]}
  - {replicates: 3, sizes: *few, cases: *both_halves, confidence: 0.95, methods: [pce, *kriging]}
  - replicates: 3
    sizes: *few
    cases: *both_halves
    methods:
      - pybass
      - sklearn_gp
      - pylibkriging_gp
      - egobox_gp
      - {method: openturns_chaos, terms_a_run: 1, q: 0.75, sampling: sobol, label: openturns_chaos-sized}
