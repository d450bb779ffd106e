"""Errors against reference values, claims, and the leaderboard."""
