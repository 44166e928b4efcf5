"""Multiple correspondence analysis of a whole survey."""
