inputs:
  velocity: {law: loguniform, low: 0.005, high: 0.05, unit: m/a, description: Speed of the groundwater}
  length: {law: uniform, low: 200, high: 400, unit: m, description: Path through the rock}
  leach_rate: {law: loguniform, low: 0.0001, high: 0.01, unit: 1/a, description: Release from the waste}
  well_flow: {law: lognormal, mean: 100000, sd: 40000, unit: m³/a, description: Dilution in the well}
  rock: {values: [granite, clay], description: Host rock}
