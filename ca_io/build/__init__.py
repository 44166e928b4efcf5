"""From a grid and its roles to a dataset."""
