"""Documents and words on the page: a Matrix Market file, the filters, and the key words."""

import gzip
import io

import numpy as np
from playwright.sync_api import expect
from scipy import sparse
from scipy.io import mmwrite

from ca_io.examples import example_dataset


def letters_as_three_files():
    dataset, matrix = example_dataset("letters"), io.BytesIO()
    table, writers = dataset.table, dataset.annotations[0].columns[0].values
    mmwrite(matrix, sparse.coo_array(table.counts))
    letters = "\n".join(["letter,writer", *map(",".join, zip(table.rows, writers, strict=True))])
    return (
        ("words.txt", "\n".join(table.columns).encode()),
        ("post.mtx.gz", gzip.compress(matrix.getvalue())),
        ("about.csv", letters.encode()),
    )


def test_a_matrix_with_its_label_files_is_mapped_filtered_and_shared(explorer, visit):
    page, table = explorer.page, example_dataset("letters").table
    explorer.upload(*letters_as_three_files())
    expect(page.locator("#read-summary")).to_contain_text("letter by word, 80 × 188")

    explorer.unfold("Rows and columns")
    explorer.unfold("Filter out rare ones")
    box = page.get_by_role("group", name="word (188)").get_by_label("Occurs in at least")
    box.fill("3")
    box.press("Enter")
    kept = int((np.count_nonzero(table.counts, axis=0) >= 3).sum())
    expect(page.get_by_role("group", name=f"word ({kept} of 188)")).to_be_visible()
    assert len(explorer.drawn()) == 80 + kept

    explorer.press("Characteristic", "tab")
    explorer.choose("Group by", "writer")
    sailors = page.locator(".characteristic-lists > div", has_text="writer: sailor")
    expect(sailors).to_contain_text("harbour")
    explorer.change(selected=["letter: Letter 40"])
    expect(page.locator("#picked .bars")).to_contain_text("camp")

    other = visit(explorer.share())
    assert other.drawn() == explorer.drawn()
    other.method("nsca")
    other.press("Fill it in")
    assert len(other.drawn()) == 80 + kept
