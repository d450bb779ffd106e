"""Design files, and the outputs of models that run elsewhere."""
