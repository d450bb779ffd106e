# The models of the PAMINA report's first round (appendix B), under the methods of its table 3.
# The report gives no formulas: see docs/reference/cases.md for which are from memory and which are stand-ins.
name: first-round
replicates: 25
sizes: [1000, 10000]
cases:
  - {case: linear, label: 1 linear}
  - {case: dependent_linear, label: 2 dependent_linear}
  - {case: linear_sobol, label: 3 linear_sobol}
  - {case: monotonic, upper: 1, label: 4a monotonic}
  - {case: monotonic, upper: 3, label: 4b monotonic}
  - {case: monotonic, upper: 5, label: 4c monotonic}
  - {case: sobol_levitan, label: 5a sobol_levitan}
  - case: sobol_levitan
    b: [0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4]
    label: 5b sobol_levitan
  - {case: quotient, half_width: 0.1, label: 6a quotient}
  - {case: quotient, half_width: 0.5, label: 6b quotient}
  - {case: sobol_g, label: 7 sobol_g}  # The report has no model 8.
  - {case: ishigami, label: 9 ishigami}
  - {case: morris_20, label: 10 morris_20}
  - {case: bungee, label: 11 bungee}
  - {case: two_spheres, label: 12 two_spheres}  # What tells 12a from 12b is not known.
  - {case: smooth_switch, c: 10, label: 13a smooth_switch stand-in}
  - {case: smooth_switch, c: 100, label: 13b smooth_switch stand-in}
methods: [summary, regression, filtering, fast, efast, ihs, easi, morris]
