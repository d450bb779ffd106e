# auto beside the peers at 1,024 runs, on random functions that played no part in tuning it.
# It needs the extra `peers`, and the chaos fits take most of an hour on one core.
name: auto-vs-peers
replicates: 5
sizes: [1024]
size_means: model_runs
cases:
  - {case: metafunction, seed: 2001, kind: smooth, k: 3, label: smooth-3}
  - {case: metafunction, seed: 2002, kind: smooth, k: 6, label: smooth-6}
  - {case: metafunction, seed: 2003, kind: smooth, k: 12, label: smooth-12}
  - {case: metafunction, seed: 2004, kind: smooth, k: 20, label: smooth-20}
  - {case: metafunction, seed: 2005, kind: kinked, k: 3, label: kinked-3}
  - {case: metafunction, seed: 2006, kind: kinked, k: 6, label: kinked-6}
  - {case: metafunction, seed: 2007, kind: kinked, k: 12, label: kinked-12}
  - {case: metafunction, seed: 2008, kind: kinked, k: 20, label: kinked-20}
  - {case: metafunction, seed: 2009, kind: stepped, k: 3, label: stepped-3}
  - {case: metafunction, seed: 2010, kind: stepped, k: 6, label: stepped-6}
  - {case: metafunction, seed: 2011, kind: stepped, k: 12, label: stepped-12}
  - {case: metafunction, seed: 2012, kind: stepped, k: 20, label: stepped-20}
  - {case: metafunction, seed: 2013, kind: periodic, k: 3, label: periodic-3}
  - {case: metafunction, seed: 2014, kind: periodic, k: 6, label: periodic-6}
  - {case: metafunction, seed: 2015, kind: periodic, k: 12, label: periodic-12}
  - {case: metafunction, seed: 2016, kind: periodic, k: 20, label: periodic-20}
  - {case: metafunction, seed: 2017, kind: steep, k: 3, label: steep-3}
  - {case: metafunction, seed: 2018, kind: steep, k: 6, label: steep-6}
  - {case: metafunction, seed: 2019, kind: steep, k: 12, label: steep-12}
  - {case: metafunction, seed: 2020, kind: steep, k: 20, label: steep-20}
methods:
  - salib_sobol
  - salib_fast
  - salib_rbd_fast
  - {method: salib_delta, resamples: 0}
  - scipy_sobol
  - openturns_rank
  - openturns_chaos
  - {method: openturns_chaos, sampling: sobol, label: openturns_chaos-sobol}
  - auto
  - {method: auto, sampling: srs, use_laws: false, label: auto-table}
