"""The functions and classes that users call on their own models and runs."""
