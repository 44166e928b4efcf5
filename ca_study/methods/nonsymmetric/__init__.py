"""Two-way nonsymmetric CA."""
