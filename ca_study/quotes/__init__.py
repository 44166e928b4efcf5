"""The way back from a table of words to the sentences that it counts."""
