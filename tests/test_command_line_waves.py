import json

import openpyxl
import pytest

from ca_cli import main
from tests.support import DATA, as_csv, structured_counts


@pytest.fixture
def waves(tmp_path):
    paths = [tmp_path / f"drinks_wave_{k}.csv" for k in (1, 2, 3)]
    for seed, path in enumerate(paths):
        path.write_bytes(as_csv(structured_counts(seed, 5, 4)))
    return paths


@pytest.fixture
def saved(tmp_path):
    def run(*words):
        path = tmp_path / "saved.study.json"
        assert main(["analyse", *map(str, words), "--output", str(path)]) == 0
        table = json.loads(path.read_bytes())["table"]
        return table["variables"][2], table["labels"][2]

    return run


def test_two_files_keep_the_names_that_scripts_know_them_by(waves, saved):
    levels = ["drinks_wave_2", "drinks_wave_1"]
    words = "--set", f"levels={json.dumps(levels)}"
    assert saved(*waves[:2], *words, "--set", 'variables=["column","row","source"]') == (
        "source",
        levels[::-1],
    )


def test_more_files_are_waves_and_a_study_file_takes_one_more(waves, saved, tmp_path):
    assert saved(*waves) == ("wave", ["Wave 1", "Wave 2", "Wave 3"])
    tracker = (tmp_path / "saved.study.json").rename(tmp_path / "tracker.study.json")
    later = waves[0].rename(tmp_path / "drinks_wave_4.csv")
    assert saved(tracker, later)[1] == ["Wave 1", "Wave 2", "Wave 3", "Wave 4"]


def test_repeated_sheets_are_waves(waves, saved, tmp_path, capfd):
    book = openpyxl.Workbook()
    for year in (2021, 2022, 2023):
        sheet = book.create_sheet(str(year))
        sheet.append(["", "x", "y", "z"])
        for label, counts in zip("abcd", structured_counts(year, 4, 3), strict=True):
            sheet.append([label, *counts])
    book.save(path := tmp_path / "tracker.xlsx")
    sheets = [f"--sheet={year}" for year in (2023, 2021, 2022)]
    assert saved(path, *sheets) == ("wave", ["2023", "2021", "2022"])
    assert main(["analyse", str(path), str(path), *sheets]) == 2
    assert "2 files and 3 sheets" in capfd.readouterr().err


def test_a_refusal_names_the_flag_that_fixes_it(capfd):
    words = [
        str(DATA / "files" / "cases.csv"),
        "--shape",
        "crosstab",
        "--column-role",
        "2=variable",
    ]
    assert main(["analyse", *words]) == 2
    assert "Read as one row per case: --shape cases" in capfd.readouterr().err
