"""Downloads from a server on loopback."""

import gzip
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from cap import InputError
from cap_datasets.catalogue import build_dataset, fetch, is_at_hand
from cap_datasets.fetching import download

BUSY_PAUSES = download.BUSY_PAUSES
DATA = "".join(f"{row} {row + 1} 0\n" for row in range(30_000)).encode()
SHA256 = hashlib.sha256(DATA).hexdigest()
PACKED = gzip.compress(DATA)
CUT = 100_000
FORM = b"""<!DOCTYPE html><html><body><form id="download-form" action="/confirmed" method="get">
<input type="submit" value="Download anyway"><input type="hidden" name="id" value="a&amp;b">
<input type="hidden" name="confirm" value="t"></form></body></html>"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        asked = self.server.asked
        asked.append((self.path, self.headers["Range"]))
        first_time = len(asked) == 1
        start = int((self.headers["Range"] or "bytes=0-")[6:-1])
        match self.path:
            case "/drive":
                self.answer(FORM, headers={"Content-Type": "text/html"})
            case "/quota":
                self.answer(b"\n<html><body>Too many users</body></html>")
            case "/moved":
                self.answer(b"", 302, {"Location": "/data"})
            case "/wrong":
                self.answer(DATA[:-2] + b"1\n")
            case "/labelled.gz":
                self.answer(PACKED, headers={"Content-Encoding": "gzip"})
            case "/in-transit":
                self.answer(PACKED, headers={"Content-Encoding": "gzip"})
            case "/twice.gz":
                self.answer(gzip.compress(PACKED), headers={"Content-Encoding": "gzip"})
            case "/wait" if first_time:
                self.answer(b"", 429, {"Retry-After": "7"})
            case "/wait-long":
                self.answer(b"", 503, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"})
            case "/busy" if first_time:
                self.answer(b"", 503)
            case "/recovering" if sum(self.server.pauses) < 60:
                self.answer(b"", 503)
            case "/silent":
                self.server.finished.wait()
            case "/cut" | "/cut-no-ranges" if first_time:
                self.answer(DATA, length=CUT)
            case "/always-cut":
                self.answer(DATA, length=CUT)
            case "/cut" | "/data" if start >= len(DATA):
                self.answer(b"", 416)
            case "/cut" | "/data" if start:
                self.answer(
                    DATA[start:], 206, {"Content-Range": f"bytes {start}-{len(DATA) - 1}/{len(DATA)}"}
                )
            case "/recovering":
                self.answer(DATA)
            case "/data" | "/wait" | "/busy" | "/cut-no-ranges" | "/confirmed?id=a%26b&confirm=t":
                self.answer(DATA)
            case _:
                self.answer(b"", 404)

    def answer(self, body, status=200, headers=None, length=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:length])

    def log_message(self, *_):
        """Keep the test output clean."""


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("CAP_DATA", raising=False)
    monkeypatch.setattr(download, "RETRY_PAUSES", (0, 0))
    monkeypatch.setattr(download, "BUSY_PAUSES", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.finished = [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.finished.set()
        server.shutdown()


def entry(*urls, **facts):
    return {"sources": [{"edges.txt": {"url": url, **(facts or {"sha256": SHA256})}} for url in urls]}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "route", ["/data", "/drive", "/moved", "/in-transit", "/busy", "/cut", "/cut-no-ranges"]
)
def test_the_file_arrives(server, tmp_path, route):
    fetch("X", entry(server.url + route), tmp_path, offline=False)
    assert files(tmp_path) == {"edges.txt": DATA}


def test_the_servers_pause_is_kept(server, tmp_path, monkeypatch):
    pauses = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=pauses.append))  # not other threads' sleep
    fetch("X", entry(server.url + "/wait"), tmp_path, offline=False)
    assert (pauses, files(tmp_path)) == ([7], {"edges.txt": DATA})


def test_a_minute_of_refusals_is_waited_out(server, tmp_path, monkeypatch):
    server.pauses = []
    monkeypatch.setattr(download, "BUSY_PAUSES", BUSY_PAUSES)
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=server.pauses.append))
    fetch("X", entry(server.url + "/recovering"), tmp_path, offline=False)
    assert files(tmp_path) == {"edges.txt": DATA}


def test_a_gzip_file_compressed_again_in_transit_arrives(server, tmp_path):
    mine = {"url": server.url + "/twice.gz", "sha256": hashlib.sha256(PACKED).hexdigest()}
    fetch("X", mine, tmp_path, offline=False)
    assert files(tmp_path) == {"twice.gz": PACKED}


def test_a_cut_download_resumes(server, tmp_path):
    fetch("X", entry(server.url + "/cut"), tmp_path, offline=False)
    assert len(server.asked) == 2
    assert 0 < int(server.asked[1][1][6:-1]) <= CUT


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ("/quota", "web page"),
        ("/wrong", "its SHA-256 is"),
        ("/gone", "HTTP 404"),
        ("/wait-long", "asks to wait"),
        ("/silent", "timed out"),
    ],
)
def test_a_failure_says_what_to_do_and_leaves_nothing(server, tmp_path, monkeypatch, route, cause):
    if route == "/silent":
        monkeypatch.setattr(download, "READ_SECONDS", 0.05)
    with pytest.raises(
        InputError, match=f"edges.txt from {server.url}{route} .*{cause}.* put it in {tmp_path}"
    ):
        fetch("X", entry(server.url + route), tmp_path, offline=False)
    assert files(tmp_path) == {}


def test_a_download_that_never_completes_is_resumed_by_a_later_run(server, tmp_path):
    with pytest.raises(InputError, match="the connection was cut"):
        fetch("X", entry(server.url + "/always-cut"), tmp_path, offline=False)
    assert not is_at_hand(entry(server.url), tmp_path)
    fetch("X", entry(server.url + "/data"), tmp_path, offline=False)
    assert server.asked[-1][1] is not None
    assert files(tmp_path) == {"edges.txt": DATA}


def test_without_a_checksum_no_part_is_kept(server, tmp_path):
    with pytest.raises(InputError, match="the connection was cut"):
        fetch("X", {"url": server.url + "/always-cut"}, tmp_path, offline=False)
    assert files(tmp_path) == {}


@pytest.mark.parametrize("stale", [b"other bytes", DATA + b"more"], ids=["wrong", "too long"])
def test_a_stale_part_is_replaced(server, tmp_path, stale):
    (tmp_path / ".edges.txt.part").write_bytes(stale)
    fetch("X", entry(server.url + "/data"), tmp_path, offline=False)
    assert files(tmp_path) == {"edges.txt": DATA}


def test_the_next_address_is_tried_after_a_dead_one(server, tmp_path):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))  # ours, but not listening
        addresses = [
            f"http://127.0.0.1:{dead.getsockname()[1]}/data",
            server.url + "/wrong",
            server.url + "/data",
        ]
        fetch("X", entry(*addresses), tmp_path, offline=False)
    assert files(tmp_path) == {"edges.txt": DATA}


def test_git_blob_ids_are_checked(server, tmp_path):
    blob = hashlib.sha1(f"blob {len(DATA)}\0".encode() + DATA).hexdigest()
    with pytest.raises(InputError, match="its git blob id is"):
        fetch("X", entry(server.url + "/wrong", git_blob=blob), tmp_path, offline=False)
    fetch("X", entry(server.url + "/data", git_blob=blob), tmp_path, offline=False)
    assert files(tmp_path) == {"edges.txt": DATA}


def test_an_optional_file_may_be_missing(server, tmp_path):
    wanted = entry(server.url + "/data")
    wanted["sources"][0]["labels.txt"] = {"url": server.url + "/gone", "optional": True}
    fetch("X", wanted, tmp_path, offline=False)
    assert is_at_hand(wanted, tmp_path)


def test_a_users_url_is_fetched_once_and_never_when_offline(server, tmp_path):
    mine = {"url": server.url + "/labelled.gz", "sha256": hashlib.sha256(PACKED).hexdigest(), "bin": 1}
    with pytest.raises(InputError, match="offline"):
        build_dataset("X", mine, tmp_path, offline=True)
    assert server.asked == []
    assert [build_dataset("X", mine, tmp_path, offline=False).n for _ in range(2)] == [30_001] * 2
    assert len(server.asked) == 1
    assert not is_at_hand({"url": server.url + "/other/labelled.gz"}, tmp_path)


def test_a_loose_file_stands_for_an_address_only_with_a_checksum(tmp_path):
    (tmp_path / "data.csv").write_text("someone else's")
    address = {"url": "http://127.0.0.1/never-asked/data.csv"}
    assert not is_at_hand(address, tmp_path)
    assert is_at_hand(address | {"sha256": SHA256}, tmp_path)
