"""Matrix routines that know nothing of tables."""
