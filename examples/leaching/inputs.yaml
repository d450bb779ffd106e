inputs:
  velocity: {law: loguniform, low: 0.005, high: 0.05}
  length: {law: uniform, low: 200, high: 400}
  leach_rate: {law: loguniform, low: 0.0001, high: 0.01}
  well_flow: {law: lognormal, mean: 100000, sd: 40000}
  rock: {values: [granite, clay]}
