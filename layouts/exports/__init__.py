"""A study as a file or as text."""
