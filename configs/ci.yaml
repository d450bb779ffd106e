# Every built-in method on two cases: the study behind sabench's own accuracy gate.
name: ci
replicates: 25
cases: [ishigami, sobol_g]
sweeps:
  - sizes: [1000, 3000]
    methods: [cr_vce, cr_ecv, poly_fit, clm, easi, cosi, rank, summary, ihs, sobol, azzini, owen, mckay,
              winding_stairs, fast, efast, rbd, hfr, classic_fast]
  - sizes: [128]  # These cost more a run, and need fewer.
    methods: [auto, pce, kriging, neighbours]
  - sizes: [300]
    cases: [linear, modified_morris]  # They have true regression coefficients and elementary effects.
    methods: [regression, morris, factorial, bifurcation, filtering, csm, reweight]
  - sizes: [300]
    cases: [ishigami, lognormal_product]  # They have true values of these measures.
    methods: [delta, pawn, cramer_von_mises, hsic]
  - sizes: [128]
    cases: [ishigami]
    methods: [shapley]
limits:
  # A baseline can be updated in small steps for the worse. This cannot.
  - {case: ishigami, n: 3000, index: S1, rmse: 0.05}
