"""The main finding of a grid, as a share of the people who were asked."""

from ca_core.data.cases import Cases
from ca_core.data.grid_answers import crossed_grid
from ca_core.two_way.ordination import Ordination
from ca_study.findings.base import Gist
from ca_study.findings.cells import StrongestCells
from ca_study.findings.wording import distinct_percents, short_mention
from ca_study.fit import TableFit
from ca_study.names import mention, mention_item


def grid_gist(fit: TableFit[Ordination], cells: StrongestCells) -> Gist | None:
    """None where its percentages would not bear the cell out, as for a product with few ticks."""
    dataset, table = fit.prepared.dataset, fit.table
    answers = isinstance(dataset.data, Cases) and crossed_grid(dataset.data, table.variables)
    is_plain = len(dataset.table.shape) == 2 and not (
        fit.prepared.constant or fit.prepared.levelled
    )
    if not (answers and is_plain and (gist := cells.leading_gist)):
        return None
    if not (gist.titles and cells.leading and cells.leading_place):
        return None
    products, attributes = answers.grid.ways
    labels = {table.variables[k]: table.labels[k][cells.leading_place[k]] for k in (0, 1)}
    product, attribute = labels[products], labels[attributes]
    ticked, asked = answers.totals(attribute)
    order = answers.grid.labels[products]
    own = order.index(product)
    others = [order.index(x) for x in table.labels[table.variables.index(products)] if x != product]
    if not asked[others].sum():
        return None
    shares = ticked[own] / asked[own], ticked[others].sum() / asked[others].sum()
    if shares[0] <= shares[1]:
        return None
    share, elsewhere = distinct_percents(*shares)
    name = short_mention(products, product, bare=True)
    count = "" if dataset.cells == "weighted" else f" ({ticked[own]:,.0f} of {asked[own]:,.0f})"
    text = (
        f"{name} gets {mention(attributes, attribute)} from {share} of those asked{count}, "
        f"against {elsewhere} for the others together."
    )
    highest = max(others, key=lambda k: ticked[k] / (asked[k] or 1))
    if ticked[highest] / (asked[highest] or 1) > shares[0]:
        rival = short_mention(products, order[highest], bare=True)
        remark = f"That is high beside its other answers, though {rival} gets it more often."
        return gist._replace(text=f"{text} {remark}")
    title = f"{name} stands out for “{mention_item(attributes, attribute)}”"
    return gist._replace(titles=(title, *gist.titles), text=text)
