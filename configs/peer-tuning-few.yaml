# The peers' settings for few runs, tried on the tuning halves. It needs the extra `peers`.
name: peer-tuning-few
replicates: 2
sizes: [128]
size_means: model_runs
sweeps:
  - cases: [cooling_fin, truss_deflection, layered_seepage, rotor_unbalance, barrier_release, reservoir_storage,
            heat_exchanger, stack_plumes, kiln_temperature]
    methods:
      - {method: pylibkriging_gp, robust: false, label: libKriging}
      - {method: pylibkriging_gp, robust: true, label: libKriging robust}
      - {method: pylibkriging_gp, robust: false, kernel: gauss, label: libKriging Gauss}
      - {method: pylibkriging_gp, robust: false, sampling: lhs, label: libKriging LHS}
      - {method: egobox_gp, components: 1, label: EGObox 1}
      - {method: egobox_gp, components: 3, label: EGObox 3}
      - {method: egobox_gp, components: 3, sampling: lhs, label: EGObox 3 LHS}
      - {method: openturns_chaos, terms: 200, q: 0.75, sampling: sobol, label: chaos 200}
      - {method: openturns_chaos, terms_a_run: 0.5, q: 0.75, sampling: sobol, label: chaos n/2}
      - {method: openturns_chaos, terms_a_run: 1, q: 0.75, sampling: sobol, label: chaos n}
      - {method: openturns_chaos, terms_a_run: 1, q: 0.75, sampling: lhs, label: chaos n LHS}
  # Setting up OpenTURNS's OMP takes minutes at 100 inputs, so it is tried on the simulators.
  - cases: [epidemic, solute_front, forced_oscillator, growth_misfit, project_duration, beam_failure,
            wall_heat_loss, storm_runoff, basket_option, queue_wait]
    sizes: [128, 256]
    methods:
      - {method: openturns_omp, label: omp 1000}
      - {method: openturns_omp, terms_a_run: 0.25, q: 1, label: omp n/4 1}
      - {method: openturns_omp, terms_a_run: 0.5, q: 1, label: omp n/2 1}
      - {method: openturns_omp, terms_a_run: 0.5, q: 0.75, label: omp n/2 0.75}
      - {method: openturns_omp, terms_a_run: 1, q: 0.75, label: omp n 0.75}
      - {method: openturns_omp, terms_a_run: 2, q: 0.75, label: omp 2n 0.75}
