"""The lock files agree with pyproject.toml. If not, run `make lock`."""

import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DIRECT = [
    Requirement(line)
    for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["replicas"]
]


def pinned(file, name):
    found = re.findall(rf"^{name}==(\S+)", (ROOT / file).read_text("utf-8"), re.MULTILINE)
    return [Version(version) for version in found]


@pytest.mark.parametrize("requirement", DIRECT, ids=lambda requirement: requirement.name)
def test_the_lowest_version_allowed_is_the_one_tested(requirement):
    (bound,) = (x.version for x in requirement.specifier if x.operator in (">=", "=="))
    assert min(pinned("requirements-lowest.txt", requirement.name)) == Version(bound)


@pytest.mark.parametrize("requirement", DIRECT, ids=lambda requirement: requirement.name)
def test_the_locked_version_is_allowed(requirement):
    versions = pinned("requirements-replicas.txt", requirement.name)
    assert versions
    assert all(version in requirement.specifier for version in versions)
