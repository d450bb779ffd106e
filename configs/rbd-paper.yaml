# Random balance designs and their hybrid with FAST (Tarantola, Gatelli and Mara 2006).
name: rbd-paper
reproduces: rbd-paper  # Its figures and claims find the results by the labels below.
seed: 1
replicates: 50
size_means: base_sample  # Saltelli's method costs n(k + 2) runs, the others n.

# The paper's equations have no random phases. It gives M = 6 for RBD, "4 or 6" for FAST and none for HFR.
# Its 8,377 runs of FAST imply M = 4, and so does the level at which HFR settles in its table 2.
sweeps:
  # Section 4: Level E. At n = 550 Saltelli's method costs 7,700 runs here; 1,021 matches the paper's 14,300.
  - cases: [level_e]
    sizes: [4000]
    replicates: 25
    methods:
      - &RBD {method: rbd, label: RBD}
      - {method: hfr, frequencies: [11, 27, 39], shift: false, label: HFR-3}
      - {method: hfr, frequencies: [11, 27, 39], shift: false, harmonics: 6, label: HFR-3-M6}
  - cases: [level_e]
    sizes: [550, 1021]
    replicates: 25
    methods:
      - &Saltelli {method: sobol, estimator: sobol_2007, power_of_two: false, label: Saltelli}

  # Section 3.1: eight inputs.
  - cases: [sobol_g]
    sizes: [500, 1000, 2000, 10000]
    methods:
      - *RBD
      - {method: hfr, frequencies: [11, 35], shift: false, label: HFR-2}
      - {method: hfr, frequencies: [11, 35], shift: false, harmonics: 6, label: HFR-2-M6}

  # Section 3.2: 100 inputs. Saltelli's method gets 10,200 runs in the text and 20,000 in the caption.
  - cases: &hundred
      - case: sobol_g
        label: g100
        a: [0, 0, 0, 0, 1, 1, 1, 1, 9, 9,
            99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
            99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
            99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
            99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99,
            99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99]
    sizes: [1000, 2000]
    methods: [*RBD]
  - cases: *hundred
    sizes: [100, 196]
    methods: [*Saltelli]

  # Section 3.3: 20 inputs, of which 10 or 15 matter.
  - cases: &ten
      - {case: sobol_g, a: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99], label: g10-of-20}
    sizes: [5000]
    methods:
      - *RBD
      - &HFR-5 {method: hfr, frequencies: [11, 21, 27, 35, 39], shift: false, label: HFR-5}
  - cases: *ten
    sizes: [8377]
    methods:
      - &FAST {method: classic_fast, shift: false, label: FAST}
      - &FAST-shifted {method: classic_fast, label: FAST-shifted}  # Random phases miss the corners.
  - cases: &fifteen
      - {case: sobol_g, a: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 99, 99, 99, 99, 99], label: g15-of-20}
    sizes: [10000]
    methods: [*RBD, *HFR-5, *FAST, *FAST-shifted]
  - cases: *fifteen  # The values of RBD in table 4 fit half of the runs that the paper states.
    sizes: [5000]
    methods: [{method: rbd, label: RBD-5000}]
