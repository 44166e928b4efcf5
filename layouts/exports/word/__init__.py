"""The Word document for a journal paper. `document` puts it together."""
