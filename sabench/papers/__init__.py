"""One folder a paper: its claims, figures and published values."""
