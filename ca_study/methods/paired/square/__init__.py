"""A square table of flows: who exchanges with whom, and which way it leans."""
