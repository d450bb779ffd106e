"""Estimators of Sobol' indices that fit no surrogate."""
