"""The PAMINA benchmark report (Plischke et al. 2009)."""
