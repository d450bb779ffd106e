# The PAMINA benchmark of 2009 (Plischke et al., milestone M2.1.D.11).
name: pamina
reproduces: pamina  # Its figures and claims find the results by the labels below.
seed: 1
replicates: 25
sizes: [100, 300, 1000, 3000, 10000]
size_means: base_sample  # As in the report: IHS and Sobol' cost n(k + 2) runs.
cases: [ishigami, switch, dependent_linear, sobol_g]

sweeps:
  # Section 5: every method and variant on the four analytic cases.
  - methods:
      - summary
      - &VCE {method: cr_vce, label: VCE}
      - &ECV {method: cr_ecv, label: ECV}
      - &CR2P {method: cr_vce, bins: 2, label: CR2P}
      - &CR5S {method: cr_vce, per_bin: 5, label: CR5S}
      - &CR-width {method: cr_vce, partition: width, label: CR-width}  # Section 4.1 cuts the input's range.
      - {method: cr_ecv, partition: width, label: ECV-width}
      - {method: cr_vce, sampling: lhs, label: CR-LHS}
      - {method: cr_vce, sampling: lhs_median, label: CR-LHS-M}
      - &FIT {method: poly_fit, label: FIT}
      - &CLM {method: clm, label: CLM}
      - &EASI {method: easi, label: EASI}
      - &EASI-corrected {method: easi, bias_correction: true, label: EASI-corrected}
      - &IHS-corr {method: ihs, estimator: correlation, label: IHS-corr}
      - &IHS-2007 {method: ihs, estimator: sobol_2007, label: IHS-2007}
      - {method: sobol, estimator: sobol_2007, sampling: bratley_fox, power_of_two: true, label: Sobol-pow2}
      - &Sobol-n {method: sobol, estimator: sobol_2007, sampling: bratley_fox, power_of_two: false, label: Sobol-n}
      - {method: winding_stairs, label: Stairs}
      - {method: fast, label: FAST}
      - {method: efast, frequencies: simple, label: EFAST-simple}
      - &EFAST-spread {method: efast, frequencies: spread, label: EFAST-spread}
      - &RBD {method: rbd, label: RBD}

  # Section 5 does not name its Sobol' points. Those of Joe and Kuo are another reading.
  - cases: [ishigami, switch]
    methods:
      - {method: sobol, estimator: sobol_2007, scramble: false, power_of_two: true, label: Sobol-JK}
  - cases: [ishigami]  # More bins for the total effects than section 4.3 gives.
    sizes: [1000, 3000, 10000]
    methods:
      - {method: clm, bins: 10, label: CLM-10}

  # Section 5.2: an even number of bins puts an edge near the jump. CLM's bins follow the ranks (section 4.3).
  - cases: [switch]
    methods:
      - {method: clm, bins: 6, label: CLM-6}
      # Other readings of the two bins and of the Sobol' points.
      - {method: cr_vce, bins: 2, partition: width, label: CR2P-width}
      - {method: sobol, estimator: sobol_2007, scramble: false, power_of_two: false, label: Sobol-JK-n}

  # Section 5.3: the pitfall. One fixed transform gives 1/14 for the second input in place of 13/14.
  - cases: [dependent_linear]
    methods:
      - {method: ihs, estimator: sobol_2007, dependence: single_transform, label: IHS-pitfall}
      - {method: sobol, estimator: sobol_2007, sampling: bratley_fox, dependence: single_transform, label: Sobol-pitfall}
      - {method: fast, dependence: single_transform, label: FAST-pitfall}
      - {method: efast, frequencies: simple, dependence: single_transform, label: EFAST-pitfall}
      - {method: rbd, dependence: single_transform, label: RBD-pitfall}

  # Section 6: Level E. The report's numbers come out on the default grid, to 1e7 years.
  # The scalar outputs are repeated on the grid that it prints, to 1e6. Bins follow the ranks, as in section 7.
  - cases: &level_e
      - level_e
      - {case: level_e, times: printed, time_series: false, label: level_e_printed}
    methods: &given_data [summary, *VCE, *ECV, *CR2P, *CR5S, *CR-width, *FIT, *CLM, *EASI, *EASI-corrected]
    sizes: [3000]
  - {cases: *level_e, methods: *given_data, sizes: [75000], replicates: 1}
  - {cases: *level_e, methods: [*Sobol-n], sizes: [100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 4096]}
  - {cases: *level_e, methods: [*IHS-corr, *IHS-2007, *EFAST-spread, *RBD, *EASI], sizes: [100, 300, 1000]}

# The runs behind figures 1 to 4.
samples:
  - {name: ishigami-cloud, case: ishigami, n: 300}
  - {name: switch-cloud, case: switch, n: 300}
  - {name: ishigami-curve, case: ishigami, method: {method: fast, harmonics: 5}, n: 2000}
