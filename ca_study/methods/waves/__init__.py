"""Two to twelve waves on one map."""
