# The examples of the EASI paper (Plischke 2010), with indices of pairs and groups.
name: easi-paper
reproduces: easi-paper  # Its figures and claims find the results by the labels below.
seed: 1

sweeps:
  # Figure 4. Simple EFAST chooses its frequencies by the sample size and has n runs in all.
  - cases: [sobol_g]
    replicates: 150
    sizes: [100, 300, 1000, 3000, 10000, 30000]
    methods:
      - &EASI {method: easi, sampling: lhs, label: EASI}
      - {method: easi, sampling: lhs, bias_correction: true, label: EASI-corrected}
      - {method: easi, sampling: lhs, harmonics: 24, label: EASI-24}
      - {method: rbd, label: RBD}
      - {method: efast, frequencies: simple, label: EFAST-simple}
      - {method: efast, frequencies: spread, label: EFAST-spread}  # For comparison, at 8n runs.

  # The paper says that M is usually 4 or 6, and not which of them figure 4 has.
  - cases: [sobol_g]
    replicates: 150
    sizes: [100, 300, 10000]
    methods:
      - {method: easi, sampling: lhs, harmonics: 4, label: EASI-4}
      - {method: rbd, harmonics: 4, label: RBD-4}

  # Figure 5, and the pair indices of the PAMINA report's sections 4.1 and 4.4.2 beside EASI's.
  - cases: [ishigami]
    replicates: 25
    sizes: [1000, 3000, 10000]
    methods:
      - &groups {method: easi, sampling: lhs, harmonics: 5, pairs: true, groups: [[x1, x2, x3]], label: EASI-5}
      - {<<: *groups, bias_correction: true, label: EASI-5-corrected}
      - {method: cr_vce, sampling: lhs, pairs: true, groups: [[x1, x2, x3]], label: VCE}
      - {method: cr_ecv, sampling: lhs, pairs: true, groups: [[x1, x2, x3]], label: ECV}
      - {method: fast, pairs: true, groups: [[x1, x2, x3]], label: FAST}

  # Figures 6 and 7 show the first sample. The others give the claims their uncertainty.
  - cases: [level_e]
    replicates: 5
    sizes: [32768]
    methods:
      - *EASI
      - {method: easi, sampling: lhs, pairs: true, label: EASI-pairs}

# The runs behind figure 5.
samples:
  - {name: ishigami-hypercube, case: ishigami, method: EASI-5, n: 10000}
