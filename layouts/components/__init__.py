"""The pieces that the page and the report are built from."""
