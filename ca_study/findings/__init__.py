"""What a fit says: facts, notes and tables."""
