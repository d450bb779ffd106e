"""Input distributions and their dependence, from the unit cube to physical values."""
