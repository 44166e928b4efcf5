"""From raw text to a table of documents by words."""
