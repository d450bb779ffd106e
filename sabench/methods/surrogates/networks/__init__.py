"""A few small neural networks as a surrogate, for what sums of products cannot follow."""
