"""Methods for one table of rows by columns."""
