"""What the methods share whose result is an ordination of rows and columns."""
