"""The panel of symmetric three-way CA, in which no variable is the response."""

from layouts.panels import three_way_model

PANEL = three_way_model.PANEL._replace(
    roles=("First variable", "Second variable", "Third variable")
)
