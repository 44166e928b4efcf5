"""The panel of a seriation."""

from layouts.components.blocks import Panel
from layouts.panels import common

PANEL = Panel(tabs=(common.RESULTS,), table=common.third_variable)
