"""Random balance designs (Tarantola, Gatelli and Mara 2006)."""
