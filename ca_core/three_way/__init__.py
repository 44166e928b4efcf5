"""Methods for a table of three variables."""
