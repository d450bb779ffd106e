"""Methods that sort inputs into those that matter and those that do not."""
