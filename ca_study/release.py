"""Which release of CA Explorer this is."""

from importlib.metadata import PackageNotFoundError, version

try:
    RELEASE = version("ca-explorer")
except PackageNotFoundError:
    RELEASE = "a checkout that is not installed"
