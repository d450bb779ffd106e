# The peers' settings, tried on the tuning half of the simulators. It needs the extra `peers`.
name: peer-tuning
replicates: 2
sizes: [1024]
size_means: model_runs
cases: [epidemic, solute_front, forced_oscillator, growth_misfit, project_duration, beam_failure,
        wall_heat_loss, storm_runoff, basket_option, queue_wait]
methods:
  - {method: openturns_omp, terms: 1000, q: 0.5, label: omp 1000 0.5}
  - {method: openturns_omp, terms: 1000, q: 0.75, label: omp 1000 0.75}
  - {method: openturns_omp, terms: 1000, q: 1, label: omp 1000 1}
  - {method: openturns_omp, terms: 400, q: 0.75, label: omp 400 0.75}
  - {method: openturns_omp, terms: 3000, q: 0.75, label: omp 3000 0.75}
  - {method: openturns_omp, terms: 1000, q: 0.75, hermite: false, label: omp Legendre}
  - {method: openturns_omp, terms: 1000, q: 0.75, sampling: srs, label: omp random}
  - {method: salib_hdmr, intervals: 2, order: 2, ranks: true, sampling: srs, label: hdmr 2 pairs}
  - {method: salib_hdmr, intervals: 4, order: 2, ranks: true, sampling: srs, label: hdmr 4 pairs}
  - {method: salib_hdmr, intervals: 4, order: 2, ranks: false, sampling: srs, label: hdmr 4 pairs values}
  - {method: salib_hdmr, intervals: 8, order: 1, ranks: true, sampling: srs, label: hdmr 8 singles}
  - {method: salib_hdmr, intervals: 2, order: 2, ranks: true, sampling: sobol, label: hdmr 2 pairs Sobol'}
  - {method: salib_hdmr, intervals: 4, order: 2, ranks: true, sampling: sobol, label: hdmr 4 pairs Sobol'}
  - {method: salib_hdmr, intervals: 6, order: 2, ranks: true, sampling: sobol, label: hdmr 6 pairs Sobol'}
  - {method: salib_hdmr, intervals: 8, order: 1, ranks: true, sampling: sobol, label: hdmr 8 singles Sobol'}
  - {method: openturns_chaos, terms: 200, q: 0.5, sampling: sobol, label: chaos 200 0.5}
  - {method: openturns_chaos, terms: 200, q: 0.75, sampling: sobol, label: chaos 200 0.75}
  - {method: pybass, iterations: 10000, order: 3, label: bass 10000 3}
  - {method: pybass, iterations: 10000, order: 5, label: bass 10000 5}
