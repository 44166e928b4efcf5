"""One user of the load benchmark, who sends what the page sends.

All of them run on one thread and speak bare HTTP, as they share the cores with the server.
"""

import asyncio
import re
import secrets
import time
from collections.abc import Sequence
from itertools import cycle
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import orjson
from flask_compress.compat import compression

from tests.serving import Visitor
from tests.support import as_csv, structured_counts

_PAUSE, _PATIENCE = 1.0, 60
_FILE_NAME = "mine.csv"


class _Connection:
    def __init__(self, url: str) -> None:
        self._address = urlsplit(url)
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def request(self, line: str, body: bytes, headers: dict[str, str]) -> bytes:
        address = self._address
        self._streams = self._streams or await asyncio.open_connection(
            address.hostname, address.port
        )
        reader, writer = self._streams
        headers = headers | {
            "Host": address.netloc,
            "Accept-Encoding": "gzip, deflate, br, zstd",
            "Content-Length": str(len(body)),
        }
        fields = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        writer.write(f"{line} HTTP/1.1\r\n{fields}\r\n".encode() + body)
        async with asyncio.timeout(_PATIENCE):
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head.splitlines()[0]
            if length := re.search(rb"Content-Length: (\d+)", head):
                data = await reader.readexactly(int(length[1]))
            else:
                data = b""
                while size := int(await reader.readline(), 16):
                    data += (await reader.readexactly(size + 2))[:-2]
                await reader.readline()
        return compression.zstd.decompress(data) if b"Content-Encoding: zstd" in head else data

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()


class User:
    """Uploads a 20 × 10 table, changes β three times, shares it and opens the link, and so on.

    Requests go to the `replicas` in turn. Any error, or any sight of another's table, raises.
    """

    def __init__(self, replicas: Sequence[Visitor], number: int, *, is_release: bool) -> None:
        self._visitor, self._number, self._is_release = replicas[0], number, is_release
        self._connections = [_Connection(x.url) for x in replicas]
        self._turns = cycle(self._connections)
        self._rng = np.random.default_rng(number)
        self._study: dict[str, Any] | None = None
        self._shown: Any = None
        self._record: Any = None
        self.times: list[float] = []

    async def work(self, end: float) -> None:
        await asyncio.sleep(self._rng.uniform(0, 5 * _PAUSE))
        try:
            for action in cycle([self._upload, *[self._change_beta] * 3, self._share]):
                given = self._new_file() if action == self._upload else ()
                if (start := time.perf_counter()) > end:
                    break
                await action(*given)
                self.times.append(time.perf_counter() - start)
                if given:
                    await self._follow_up()
                await asyncio.sleep(_PAUSE)
        finally:
            for connection in self._connections:
                connection.close()

    def _new_file(self) -> tuple[bytes]:
        """With labels of its own, or it would be taken for new data of the study on show."""
        seed = int(self._rng.integers(10**9))
        rows = [f"user{self._number}x{len(self.times)}r{k}" for k in range(20)]
        columns = [f"kind {len(self.times)}c{k}" for k in range(10)]
        return (as_csv(structured_counts(seed, 20, 10), rows, columns),)

    async def _upload(self, data: bytes) -> None:
        key = (await self._request(f"PUT /upload?size={len(data)}", data, {})).decode().strip()
        request = {"files": [{"name": _FILE_NAME, "file": key}], "study": self._study}
        needs = [f"file:{key}"]
        if self._study and not self._is_release:
            request["resume"] = self._study | {"name": _FILE_NAME, "record": self._record}
            needs += [f"file:{x}" for x in self._record["sizes"]]
        loaded = _replies(await self._send("load-request", request, needs))["loaded"]
        await self._show(loaded["study"])

    async def _follow_up(self) -> None:
        """What the page asks for once the map is up, and nobody waits for."""
        assert self._study
        request = {"study": self._study, "finer": False}
        path = _replies(await self._send("path-request", request))["path"]
        assert path["frames"]
        if path.get("coarse"):
            await self._send("path-request", request | {"finer": True})
        if not self._is_release:  # the browser's own copy
            wanted = {"table": self._study["table"]}
            self._record = orjson.loads(await self._post("copy/record", wanted, {}))
            await self._post("copy/table", wanted, {})

    async def _change_beta(self) -> None:
        assert self._study
        settings = self._study["settings"]
        beta = round((settings.get("beta", 1) + self._rng.uniform(0.01, 2.99)) % 3, 2)  # any other
        since = {} if self._is_release else {"since": settings}
        await self._show(self._study | {"settings": settings | {"beta": beta}}, **since)

    async def _share(self) -> None:
        """The page asks once. Only a link that raises a concern comes back for a review."""
        request = {"study": self._study, "cases": False}
        if not self._is_release:
            request |= {"texts": False, "numbered": False, "token": secrets.token_urlsafe(18)}
        shared = _replies(await self._send("share-request", request))["shared"]
        assert "link" in shared, shared
        await self._view({"study": {"table": f"link:{shared['link']}"}}, None)  # in an empty page

    async def _show(self, study: dict[str, Any], **more: Any) -> None:
        reply = await self._view({"study": study, "fallback": self._study, **more}, self._shown)
        self._study, self._shown = reply["reply"]["study"], reply["shown"]

    async def _view(self, request: dict[str, Any], shown: Any) -> dict[str, Any]:
        text = await self._send("request", request | {"serial": len(self.times)}, shown=shown)
        reply = _replies(text)
        assert reply["alert"] is None, reply["alert"]
        assert reply["maps"] and set(re.findall(rb"user(\d+)x", text)) == {b"%d" % self._number}
        return reply

    async def _send(
        self, store: str, request: dict[str, Any], files: Sequence[str] = (), shown: Any = None
    ) -> bytes:
        message = self._visitor.message(store, request | {"stamp": self._rng.random()})
        if store == "request":
            message["state"] = [message["state"][0] | {"value": shown}]
        table = (request["study"] or {}).get("table", "")
        needs = [table] * table.startswith("upload:") + [*files]
        headers = {"CA-Needs": " ".join(needs)} if needs and not self._is_release else {}
        return await self._post("_dash-update-component", message, headers)

    async def _post(self, path: str, message: Any, headers: dict[str, str]) -> bytes:
        headers = headers | {"Content-Type": "application/json"}
        return await self._request(f"POST /{path}", orjson.dumps(message), headers)

    async def _request(self, line: str, body: bytes, headers: dict[str, str]) -> bytes:
        return await next(self._turns).request(line, body, headers)


def _replies(text: bytes) -> dict[str, Any]:
    return {name: next(iter(x.values())) for name, x in orjson.loads(text)["response"].items()}
