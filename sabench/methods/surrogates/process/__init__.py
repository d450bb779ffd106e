"""A Gaussian process for many inputs, with its settings integrated out. `docs/auto.md` gives the model."""
