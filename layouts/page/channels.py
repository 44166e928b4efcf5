"""The ids by which callbacks reach the page, apart from its regions."""

from enum import StrEnum


class Channel(StrEnum):
    """The stores through which the page's script and the callbacks talk."""

    START = "start"
    REQUEST = "request"
    REPLY = "reply"
    SHOWN = "shown"
    PATH_REQUEST = "path-request"
    PATH = "path"
    LOAD_REQUEST = "load-request"
    LOADED = "loaded"
    PREVIEW_REQUEST = "preview-request"
    PREVIEWED = "previewed"
    DROP_REQUEST = "drop-request"
    DROPPED = "dropped"
    COPY_REQUEST = "copy-request"
    COPY_REPLY = "copy-reply"
    EXPORT_REQUEST = "export-request"
    EXPORTED = "exported"
    SNIPPET = "snippet-text"
    SHARE_REQUEST = "share-request"
    SHARED = "shared"
    LOGO_REQUEST = "logo-request"
    LOGOS = "logos-made"
    JOB_REQUEST = "job-request"
    JOB_CLAIM = "job-claim"
    JOB_POLL = "job-poll"
    JOB_STATUS = "job-status"
    JOB_CANCEL = "job-cancel"


class PreviewSlot(StrEnum):
    """The parts of the screen that checks a file which the server draws."""

    STATUS = "preview"
    OPTIONS = "preview-options"
    DOCUMENTS = "preview-documents"
    OUTCOME = "preview-outcome"


ALERT, DOWNLOAD = "alert", "download"
