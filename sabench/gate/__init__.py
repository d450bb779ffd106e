"""The accuracy gate: a run of a study against its baseline."""
