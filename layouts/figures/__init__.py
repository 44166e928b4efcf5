"""Results in, Plotly figures out. They are plain dicts: validating costs more than drawing."""
