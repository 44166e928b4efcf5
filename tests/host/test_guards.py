import base64
import gzip
import hashlib
import mimetypes
import re

import pytest
from flask_compress import flask_compress

from tests.support import ROOT

GZIP = {"Accept-Encoding": "gzip"}


@pytest.mark.parametrize("arrives_under", ["/tools/ca/", "/"])
def test_a_proxy_may_pass_or_strip_the_prefix(visit, arrives_under):
    client = visit(path_prefix="/tools/ca")
    scripts = re.findall(r'<script src="(.+?)"', client.get(f"{arrives_under}s/abc").text)
    assert scripts and all(script.startswith("/tools/ca/") for script in scripts)
    assert client.get(scripts[0].replace("/tools/ca/", arrives_under)).mimetype.endswith("script")
    assert client.get(f"{arrives_under}_dash-layout").json["props"]["id"] == "box"
    assert client.get(f"{arrives_under}healthz").text == "ok\n"


def test_the_bare_prefix_redirects_to_the_page(visit):
    assert visit(path_prefix="/ca/").get("/ca").location == "http://localhost/ca/"


def test_health_fails_without_a_database(visit, tmp_path):
    (tmp_path / "file").touch()
    assert visit(data_dir=tmp_path / "file").get("/healthz").status_code == 503


def test_the_password_covers_everything_but_health(visit):
    client = visit(password="sésame")
    for path in ["/", "/s/abc", "/_dash-layout", "/assets/any.css", "/s/healthz"]:
        assert client.get(path).status_code == 401
    for header in ["Basic !!!", "Bearer sésame", 'Digest password="sésame"', "Basic"]:
        assert client.get("/", headers={"Authorization": header}).status_code == 401
    assert client.get("/", auth=("any", "sesame")).www_authenticate.type == "basic"
    assert client.get("/", auth=("any", "sésame")).status_code == 200
    assert client.get("/healthz").status_code == 200


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "203.0.113.9", "127.0.0.1"),
        (1, "198.51.100.1, 203.0.113.9", "203.0.113.9"),
        (2, "198.51.100.1, 203.0.113.9", "198.51.100.1"),
        (1, "2001:db8::1:2", "2001:db8::/64"),
        (1, "::ffff:203.0.113.9", "203.0.113.9"),
    ],
)
def test_only_trusted_proxies_name_the_client(visit, proxies, forwarded, address):
    client = visit(trusted_proxies=proxies)
    assert client.get("/who", headers={"X-Forwarded-For": forwarded}).text == address


def test_the_policy_admits_exactly_the_pages_inline_scripts(visit):
    page = visit().get("/")
    html = re.sub(r"<!--.*?-->", "", page.text, flags=re.S)
    inline = re.findall(r'<script(?: id="_dash-renderer"[^>]*)?>(.+?)</script>', html, re.S)
    hashes = [base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in inline]
    assert len(hashes) >= 2
    allowed = set(page.content_security_policy.script_src.split())
    assert allowed == {"'self'", *(f"'sha256-{text}'" for text in hashes)}


def test_refusals_carry_the_security_headers_too(visit):
    headers = visit(password="sesame").get("/s/abc").headers
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert "noindex" in headers["X-Robots-Tag"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


def test_an_oversized_request_is_refused_from_its_length_alone(visit):
    claim = {"CONTENT_LENGTH": str(141 * 2**20)}
    response = visit().post("/_dash-update-component", json={}, environ_overrides=claim)
    assert response.status_code == 413
    assert "140 MB" in response.text


def test_the_stores_refusals_reach_the_visitor(visit):
    response = visit(share_storage_mb=0.0001).post("/share", data=b"study")
    assert response.status_code == 507
    assert "no link was made" in response.text


def test_a_crash_shows_no_traceback_and_logs_no_data(visit, caplog):
    cell, link_id = "confidential", "secret-link"
    response = visit().post(f"/fail/{link_id}", data=cell)
    assert (response.status_code, response.mimetype) == (500, "text/plain")
    assert "Error" not in response.text
    assert all(part in caplog.text for part in ["RuntimeError", "KeyError", "in fail"])
    assert cell not in caplog.text + response.text
    assert link_id not in caplog.text


def test_an_unknown_script_is_not_found_rather_than_a_crash(visit, caplog):
    assert visit().get("/_dash-component-suites/dash/old.js").status_code == 404
    assert caplog.text == ""


def test_a_script_is_compressed_once_whatever_its_fingerprint(visit, monkeypatch):
    client, calls, compress = visit(), [], flask_compress._compress_data
    monkeypatch.setattr(
        flask_compress, "_compress_data", lambda *args: calls.append(1) or compress(*args)
    )
    script = re.search(r'<script src="(.+?)"', client.get("/").text)[1]
    for path in [script, script, re.sub(r"m\d+\.", "m1.", script)]:
        assert gzip.decompress(client.get(path, headers=GZIP).data) == client.get(script).data
    assert len(calls) == 1


def test_one_visitors_compressed_answer_is_never_anothers(visit):
    client = visit()
    for table in [b"mine" * 500, b"yours" * 500]:
        assert gzip.decompress(client.post("/share", data=table, headers=GZIP).data) == table


def test_scripts_and_styles_keep_their_types_where_the_system_has_them_wrong(visit):
    for extension in {file.suffix for file in (ROOT / "assets").rglob("*.*")}:
        mimetypes.add_type("text/plain", extension)
    client = visit()
    addresses = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    types = {(x.split("?")[0].rpartition(".")[2], client.get(x).mimetype) for x in addresses}
    assert {("js", "text/javascript"), ("css", "text/css")} <= types
    assert "text/plain" not in dict(types).values()
    assert all(mimetypes.guess_type(x)[0] != "text/plain" for x in (ROOT / "assets").rglob("*.*"))
