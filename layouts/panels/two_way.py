"""The panel of a two-way method that brings none of its own."""

from layouts.components.blocks import Panel
from layouts.panels import characteristic, common

PANEL = Panel(
    tabs=(common.scree_tab(), common.RESULTS, common.ORDERED, common.CLUSTERS, characteristic.TAB),
    options=lambda analysis: [
        common.inference_switch(analysis, "regions"),
        common.axes_menu(analysis),
    ],
    table=common.two_way_table,
)
