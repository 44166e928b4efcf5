"""What the PowerPoint and the Word writers share."""

import io
from typing import Any

EMU_A_PIXEL = 9525


def saved(document: Any) -> bytes:
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
