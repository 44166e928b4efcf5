from playwright.sync_api import expect

from tests.document_files import pdf, prose, stories, written, zipped
from tests.support import as_csv, structured_counts


def drop(explorer, *paths):
    """As the system's file manager does, which alone can give a folder."""
    session = explorer.context.new_cdp_session(explorer.page)
    data = {"items": [], "files": [str(x) for x in paths], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 600, "y": 400, "data": data})


def expect_study(explorer, name):
    expect(explorer.page.locator("#name-line")).to_contain_text(name, timeout=30_000)
    explorer.settle()


def check_screen(explorer):
    explorer.reveal("[data-act*='\"preview\"']").click()
    return explorer.page.locator("#preview-documents tbody tr")


def test_a_dropped_folder_is_sent_as_one_file_and_its_subfolders_are_a_fact(explorer, tmp_path):
    files = stories(each=110) | {"README.md": b"About these", "sea/cover.png": b"\x89PNG"}
    files["sea/scan.pdf"] = pdf([[]])
    sent = []
    explorer.page.on("request", lambda x: x.method == "PUT" and sent.append(x.url))
    drop(explorer, written(tmp_path / "Tales v1.2", files))
    expect_study(explorer, "Tales v1.2")
    assert len(sent) == 1
    expect(explorer.note("with no text): sea/scan.pdf")).to_be_visible()
    expect(explorer.note("sea/cover.png")).to_be_attached()
    expect(check_screen(explorer).nth(1).locator("> *")).to_contain_text(["f2", "farm"])
    expect(explorer.page.locator("#preview-size")).to_have_text("The first 200 of 220 documents")
    assert explorer.accessibility_findings("#preview-dialog") == []


def test_dropped_files_are_documents_and_more_files_join_them(explorer, tmp_path):
    drop(explorer, *written(tmp_path, stories(folders=False)).iterdir())
    expect_study(explorer, "Documents")
    explorer.change(flip_x=True)
    explorer.upload(("sea10.txt", prose("sea", 10).encode()), second=True)
    facts = "file,author\n" + "".join(f"{x},{x[:3]}\n" for x in stories(folders=False))
    explorer.upload(("authors.csv", facts.encode()), second=True)
    expect(explorer.note("Annotations from authors.csv, for 6 of the 7")).to_be_attached()
    assert explorer.settings()["flip_x"]
    names = ["farm1", "farm2", "farm3", "sea1", "sea2", "sea3", "sea10"]
    expect(check_screen(explorer).locator("th")).to_have_text(names)


def test_a_dropped_zip_a_chosen_folder_and_more_files_than_waves_all_open(explorer, tmp_path):
    drop(explorer, written(tmp_path, {"fables.zip": zipped(stories())}) / "fables.zip")
    expect_study(explorer, "fables")
    with explorer.page.expect_file_chooser() as choosing:
        explorer.press("Choose a folder")
    choosing.value.set_files(written(tmp_path / "yarns", stories(each=4)))
    expect_study(explorer, "yarns")
    explorer.upload(*stories(each=8, folders=False).items())
    expect_study(explorer, "Documents")
    expect(check_screen(explorer)).to_have_count(16)


def test_one_file_of_prose_is_shown_as_paragraphs_and_its_text_stays_text(explorer):
    text = f"Then <img src=x onerror=alert(1)> came.\n\n{prose('sea', 1)}\n\n{prose('farm', 1)}"
    explorer.upload(("diary.txt", text.encode()))
    rows = explorer.page.locator("#preview-documents tbody tr")
    expect(rows).to_have_count(21)
    expect(rows.first).to_contain_text("<img src=x")
    explorer.press("Show the map")
    expect_study(explorer, "diary")


def test_tables_in_text_files_are_still_waves(explorer):
    rows = ["tea", "coffee", "juice", "milk"]
    explorer.upload(*((f"wave {k}.txt", as_csv(structured_counts(k, 4, 3), rows)) for k in (1, 2)))
    expect(explorer.page.locator("#bar")).to_contain_text("Wave 2 against Wave 1")
