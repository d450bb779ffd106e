"""The estimator protocol, and the ranking, bins and groups that estimators share."""
