"""One table in a gzip, bzip2, xz or zip file."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from ca_io import limits
from ca_io.formats import compressed
from ca_study.compute.sizes import are_large_files
from tests.io.helpers import CASES, CSV, ROWS, assert_hair_eye, lines, note, read, refusal, xlsx


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def zip_compress(data):
    return zipped({"tables/": b"", "tables/eyes.csv": data, "__MACOSX/._eyes.csv": b"\0"})


PACKERS = pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zip_compress], ids=lambda x: x.__module__
)


@PACKERS
def test_a_packed_table_is_read(pack):
    reading = read(pack(CSV.encode()))
    assert_hair_eye(reading)
    assert reading.notes == ()


def test_a_packed_workbook_is_read():
    assert_hair_eye(read(zipped({"eyes.xlsx": xlsx(S=ROWS)})))


@PACKERS
def test_a_table_of_many_pieces_is_read_whole(pack, monkeypatch):
    monkeypatch.setattr(compressed, "PIECE_BYTES", 1_000)
    assert_hair_eye(read(pack(lines([["eye", "hair"], *CASES]).encode())))


@PACKERS
def test_the_unpacked_size_is_limited(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limits.MEGABYTE)
    assert "unpacks to more than the limit of 1 MB" in str(refusal(pack(b"a,b\n" * 300_000)))


@PACKERS
def test_a_file_that_is_cut_short_is_refused(pack):
    assert "cut short" in str(refusal(pack(CSV.encode())[:-12]))


def test_a_zip_names_the_file_that_was_read():
    reading = read(zipped({"README.txt": "Eyes", "codebook.pdf": "%PDF-", "eyes.csv": CSV}))
    assert_hair_eye(reading)
    assert note(reading, "eyes.csv was read")


def test_a_zip_of_several_tables_is_refused():
    assert "a.csv and b.csv" in str(refusal(zipped({"a.csv": CSV, "b.csv": CSV})))


def test_a_tar_archive_is_not_read_as_text():
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("eyes.csv"))
    assert "tar archive" in str(refusal(file.getvalue()))


def test_a_file_of_unknown_size_is_read_in_a_job():
    assert are_large_files([gzip.compress(CSV.encode())])
