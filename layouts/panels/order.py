"""The panel of a seriation."""

from layouts.components.blocks import Panel
from layouts.components.ordered_table import matrix_chooser
from layouts.panels import common, order_dates

PANEL = Panel(
    tabs=(*order_dates.TABS, common.RESULTS),
    options=order_dates.controls,
    card=order_dates.row_moves,
    bar=matrix_chooser,
    table=common.two_way_table,
)
