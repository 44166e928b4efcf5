"""Maps as data, and the reading of values off them."""
