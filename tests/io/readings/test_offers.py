"""Where the first reading of an untidy file is wrong, the right one is on offer."""

import numpy as np
import pandas as pd
import pytest

from tests.io.helpers import lines, note, read, refusal, statistics_file
from tests.io.readings.composed import names
from tests.io.readings.test_misgivings import SIZE, others, some, survey_with


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def offered(content):
    parsed = read(content, survey="auto")
    assert not parsed.sure
    return others(content, parsed)


def has_counts(readings, counts):
    return any(np.array_equal(x.table.counts, counts) for x in readings)


def crosstab(rng, counts, columns=None):
    rows = [f"{name}{k}" for k, name in enumerate(names(rng, 20) * 50)][: len(counts)]
    frame = pd.DataFrame(counts, rows, columns or names(rng, counts.shape[1]))
    return frame.to_csv(index_label="place")


def test_every_column_is_offered_where_only_their_size_speaks_against_some(rng):
    sizes = np.outer(np.linspace(1, 1.7, 7), [46000, 21000, 3000, 1800, 1600, 500, 600])
    counts = np.rint(sizes * rng.uniform(0.9, 1.1, sizes.shape)).astype(int)
    assert has_counts(offered(crosstab(rng, counts)), counts)


def test_wards_listed_after_their_districts_are_offered_alone(rng):
    wards = rng.poisson(rng.uniform(50, 400, (600, 5)))
    districts = rng.permutation(wards).reshape(6, 100, 5).sum(axis=1)
    assert has_counts(offered(crosstab(rng, np.vstack([districts, wards]))), wards)


def test_rows_that_are_only_alike_are_not_taken_for_the_same_cases(rng):
    assert read(crosstab(rng, rng.poisson(5000, (600, 5)))).sure


def test_the_longest_run_that_adds_up_is_offered_among_many_columns(rng):
    faiths = rng.poisson(rng.uniform(100, 900, (40, 6)))
    rest = [rng.poisson(rng.uniform(100, 900, (40, 50))) for _ in range(2)]
    content = crosstab(
        rng,
        np.column_stack([faiths.sum(axis=1), rest[0], faiths, rest[1]]),
        [f"v{k}" for k in range(107)],
    )
    assert has_counts(others(content, read(content)), faiths)


def test_one_kind_of_column_is_offered_by_its_last_word(rng):
    votes = rng.poisson(rng.uniform(100, 900, (30, 5)))
    cells = np.dstack([votes, rng.uniform(-9, 9, votes.shape).round(1) ** 2]).reshape(30, -1)
    columns = [f"{party}_{kind}" for party in "ABCDE" for kind in ("Votes", "Swing")]
    content = crosstab(rng, cells, columns)
    parsed = read(content)
    assert has_counts([parsed, *others(content, parsed)], votes)


def test_a_total_is_known_though_one_of_its_parts_is_named_total_too(rng):
    rows = [["place", "kind", "count"]]
    for place in names(rng, 12):
        cast = rng.poisson([900, 40, 20])
        kinds = ("Total valid", "Blank", "Spoilt", "Total cast")
        rows += [[place, *x] for x in zip(kinds, [*cast, cast.sum()], strict=True)]
    assert read(lines(rows)).table.labels[1] == ("Total valid", "Blank", "Spoilt")


def test_a_subtotal_with_a_slip_goes_with_those_that_add_up(rng):
    rows = [["state", "district", "a", "b", "c"]]
    for k, state in enumerate(names(rng, 5)):
        counts = rng.poisson(60, (3, 3))
        rows += [[state, f"{state} {j}", *x] for j, x in enumerate(counts)]
        rows.append([state, "TOTAL", *(counts.sum(axis=0) - 30 * (k == 2))])
    assert read(lines(rows)).table.shape == (15, 3)


def test_a_count_beside_its_share_is_a_long_table(rng):
    counts = rng.geometric(0.02, 30)
    species = names(rng, 20)
    frame = pd.DataFrame({"bait": ["dung"] * 15 + ["fruit"] * 15})
    frame["species"], frame["n_individuals"] = species[:15] + species[5:], counts
    frame["relative_abundance"] = (100 * counts / counts.sum()).round(2)
    parsed = read(frame.to_csv(index=False))
    assert parsed.options.count == "n_individuals" and parsed.table.n == counts.sum()


def test_a_long_table_crossed_by_a_date_offers_two_columns_of_words(rng):
    days = [f"2020-{month}-{day}" for month in range(1, 4) for day in range(10, 20)]
    frame = pd.DataFrame({"date_sorted": rng.choice(days, SIZE)})
    for name, size in (("site", 10), ("taxon", 20), ("gear", 2)):
        frame[name] = rng.choice(names(rng, size), SIZE)
    content = frame.assign(count=rng.geometric(0.1, SIZE)).to_csv(index=False)
    parsed = read(content)
    assert "date_sorted" in parsed.table.variables
    assert ("site", "taxon") in [
        read(content, **x.options).table.variables for x in parsed.readings
    ]


def test_pages_of_ticks_in_a_tasting_are_one_question(rng):
    frame = pd.DataFrame(
        [(f"p{k}", bread) for k in range(20) for bread in ("rye", "oat", "corn")],
        columns=["Panelist", "Sample"],
    )
    for page in ("look", "smell", "taste"):
        for word in ("sour", "dark", "dry"):
            frame[f"{page}_{word}"] = rng.integers(0, 2, 60)
        frame[f"seconds{len(frame.columns)}"] = rng.uniform(5, 50, 60).round(1)
    table = read(frame.to_csv(index=False), survey="auto").table
    assert table.shape == (3, 9) and table.n == frame.filter(like="_").to_numpy().sum()


def test_a_column_of_very_many_answers_is_offered_to_go_and_asks_only_if_headed_as_a_code():
    many = [f"ab{k % 80}" for k in range(SIZE)]
    assert read(survey_with(town=many), survey="auto").sure
    assert "code" not in offered(survey_with(code=many))[0].dataset.data.questions


def test_an_export_of_spss_has_missing_answers_and_offers_its_weight(rng):
    frame = pd.DataFrame(rng.integers(1, 6, (SIZE, 6)), columns=names(rng, 6))
    frame["mood"], frame["pervgt"] = some("1", "2", "3", "#NULL!"), rng.integers(30, 900, SIZE)
    content = frame.to_csv(index=False)
    parsed = read(content, survey="auto")
    assert parsed.is_survey and not any("#NULL!" in x for x in parsed.dataset.data.labels)
    assert "pervgt" in [x.options.count for x in others(content, parsed)]


def test_null_among_counts_is_missing_with_a_note():
    parsed = read("eye,a,b,c\nx,10,#NULL!,3\ny,4,25,6\nz,7,8,19\n")
    assert np.isnan(parsed.table.counts[0, 1]) and note(parsed, "#NULL!")


def test_stata_labels_in_a_legacy_encoding_have_an_offer_that_reads_them(tmp_path):
    columns = {"vote": [1.0, 2.0] * 6, "zone": [1.0, 2.0, 3.0] * 4}
    labels = {"vote": {1: "PeXa", 2: "Mota"}}
    content = statistics_file(tmp_path, "dta", columns, variable_value_labels=labels)
    content = content.replace(b"PeXa", "Peña".encode("latin1"))
    _, change = refusal(content).offers[0]
    assert read(content, **change).table.labels[0] == ("Peña", "Mota")
