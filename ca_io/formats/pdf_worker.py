"""Takes the text out of PDFs in a process of its own, since one file can use any time or memory.

Run as a script, with its limit of memory as the argument. Each file comes marshalled on standard
input. It answers with a line of JSON: each page's text, or the kind of failure.
"""

import io
import json
import logging
import marshal
import sys
from contextlib import suppress


def _pages(data: bytes) -> list[str] | str:
    from pypdf import PdfReader
    from pypdf.errors import DependencyError, FileNotDecryptedError

    try:
        return [page.extract_text() for page in PdfReader(io.BytesIO(data)).pages]
    except (FileNotDecryptedError, DependencyError):
        return "locked"
    except MemoryError:
        return "large"
    except Exception:
        return "damaged"


def main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    logging.disable()
    with suppress(EOFError):
        while True:
            print(json.dumps(_pages(marshal.load(sys.stdin.buffer))), flush=True)


if __name__ == "__main__":
    main()
