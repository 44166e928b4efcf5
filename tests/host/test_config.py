import re

import pytest

from ca_core.errors import InputError
from ca_host.config import Config, variable_name
from tests.support import ROOT

DOCS = ROOT / "docs" / "hosting.md"


def read(**values):
    return Config.from_environment({variable_name(name): text for name, text in values.items()})


def test_the_docs_list_exactly_the_variables_and_their_defaults():
    table = dict(re.findall(r"^\| `([A-Z_]+)` \| (.+?) \|", DOCS.read_text("utf-8"), re.MULTILINE))
    assert set(table) == {variable_name(field) for field in Config.model_fields}
    defaults = {name: text.strip("`") for name, text in table.items() if text.startswith("`")}
    assert Config.from_environment(defaults) == Config()


def test_compose_forwards_every_setting_that_it_does_not_decide_itself():
    compose = (ROOT / "compose.yaml").read_text("utf-8").partition("services:")[0]
    forwarded = dict(re.findall(r"^    (\w+): \$\{\1:-(.*)\}$", compose, re.MULTILINE))
    decided = {"host", "port", "data_dir", "database_url", "redis_url"}
    assert set(forwarded) == {variable_name(x) for x in set(Config.model_fields) - decided}
    assert Config.from_environment(forwarded) == Config(trusted_proxies=1)


def test_compose_keeps_the_database_password_out_of_the_url():
    lines = (ROOT / "compose.yaml").read_text("utf-8").splitlines()
    takers = [line.split(":")[0].strip() for line in lines if "${POSTGRES_PASSWORD" in line]
    assert takers == ["PGPASSWORD", "POSTGRES_PASSWORD"]


def test_the_process_environment_is_read_and_empty_means_unset(monkeypatch):
    monkeypatch.setenv("PORT", "9000")
    monkeypatch.setenv("CA_EXPLORER_PASSWORD", "")
    config = Config.from_environment()
    assert (config.port, config.password) == (9000, None)


@pytest.mark.parametrize(
    ("given", "prefix"), [("/", "/"), ("ca", "/ca/"), ("/ca", "/ca/"), ("//a/b-2/", "/a/b-2/")]
)
def test_the_prefix_sits_between_slashes(given, prefix):
    assert read(path_prefix=given).path_prefix == prefix


@pytest.mark.parametrize("scheme", ["postgres", "postgresql"])
def test_postgres_urls_use_psycopg(scheme):
    assert read(database_url=f"{scheme}://u@db/n").database_url == "postgresql+psycopg://u@db/n"


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("port", "70000"),
        ("workers", "many"),
        ("jobs", "0"),
        ("job_seconds", "nan"),
        ("trusted_proxies", "-1"),
        ("path_prefix", "/a/../b"),
        ("path_prefix", "/<name>/"),
        ("database_url", "mysql://u:sesame@db/n"),
        ("redis_url", "sesame"),
    ],
)
def test_a_bad_value_is_named_but_not_quoted(field, text):
    with pytest.raises(InputError, match=f"^{variable_name(field)} should") as caught:
        read(**{field: text})
    assert text not in str(caught.value)


def test_secrets_are_not_printed():
    config = read(
        password="sesame", database_url="postgres://u:sesame@db/n", redis_url="redis://:sesame@r"
    )
    assert "sesame" not in repr(config)
