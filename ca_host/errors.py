"""The ways a server can refuse. Their messages are written for the person it refused."""

from ca_core.errors import InputError


class HostError(InputError):
    """The request was sound, but this server cannot meet it."""


class StorageFull(HostError):
    """A quota or the disk has no room left."""


class RateExceeded(HostError):
    """One address has asked too often."""


class Busy(HostError):
    """Too much is going on at once. Trying again shortly should work."""


class Unavailable(HostError):
    """The database cannot be reached or read."""


class ReadOnly(Unavailable):
    """The database can be read, but takes no writes."""
