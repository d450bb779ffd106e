"""The fit behind a result, as its user asks it questions. `docs/decisions.md` describes them."""
