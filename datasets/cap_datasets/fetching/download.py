"""Downloading one raw file. It gets its name only when it is complete and its checksum holds."""

import gzip
import logging
import re
import time
import zlib
from contextlib import suppress
from html.parser import HTMLParser
from http import HTTPStatus
from itertools import chain
from pathlib import Path
from urllib.parse import urlencode, urljoin

import requests
import urllib3
from tqdm import tqdm

from cap.io.text.decoding import is_web_page
from cap_datasets.fetching.sources import CONNECTION_CUT, NO_ANSWER, NO_CONNECTION, TIMED_OUT, RawFile

CONNECT_SECONDS = 10.0
READ_SECONDS = 30.0
RETRY_PAUSES = (0.5, 2.0)
BUSY_PAUSES = (0.5, 2.0, 4.0, 8.0, 16.0, 30.0, 30.0)
"""A server that answers at all is likely to recover, so it gets a minute and a half."""
LONGEST_PAUSE = 300.0

_CHUNK_BYTES = 1 << 16
_PAGE_BYTES = 1 << 20


class DownloadError(Exception):
    """The failure of one address; the message says how it failed, in a few words."""


class _PassingError(DownloadError):
    """A failure that another attempt may get past."""

    pause = 0.0
    """How long the server asked us to wait."""
    is_busy = False


def download(file: RawFile, target: Path) -> None:
    """Fetch and check one file, going on from where an earlier try stopped."""
    if file.url is None:
        raise DownloadError("no address is known")
    logging.getLogger("cap").info("Downloading %s", file.url)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.part")
    # Only a checksum can tell whether bytes from an earlier run belong to the same file.
    resumable = bool(file.sha256 or file.git_blob)
    if not resumable:
        partial.unlink(missing_ok=True)
    try:
        for resumed in (partial.exists(), False):
            _transfer_with_retries(file.url, partial, target.name)
            if (problem := file.mismatch(partial)) is None or _matches_unwrapped(file, partial):
                partial.replace(target)
                return
            partial.unlink()
            if not resumed:
                raise DownloadError(problem)
    finally:
        if not resumable:
            partial.unlink(missing_ok=True)


def _matches_unwrapped(file: RawFile, partial: Path) -> bool:
    """Unpack a file that was compressed twice, and say whether its checksum then holds.

    A .gz file may have been compressed once more in transit, which only its checksum can tell.
    """
    with suppress(OSError, EOFError, zlib.error), gzip.open(partial) as packed:
        if packed.peek(2).startswith(b"\x1f\x8b"):
            partial.write_bytes(packed.read())
            return file.mismatch(partial) is None
    return False


def _transfer_with_retries(url: str, partial: Path, name: str) -> None:
    failures = 0
    furthest = _size(partial)
    with requests.Session() as session:
        session.headers["Accept-Encoding"] = "identity"  # ranges and checksums count the stored bytes
        while True:
            try:
                return _transfer(session, url, partial, name)
            except _PassingError as error:
                if _size(partial) > furthest:
                    failures = 0
                    furthest = _size(partial)
                pauses = BUSY_PAUSES if error.is_busy else RETRY_PAUSES
                if failures >= len(pauses):
                    raise
                time.sleep(max(pauses[failures], error.pause))
                failures += 1


def _transfer(session: requests.Session, url: str, partial: Path, name: str) -> None:
    try:
        page = _receive(session, url, partial, name)
        if page is not None and (confirmed := _ConfirmationForm(*page).address):
            page = _receive(session, confirmed, partial, name)
    except requests.ConnectTimeout:
        raise DownloadError(NO_ANSWER) from None
    except requests.exceptions.SSLError as error:
        if rejection := re.search(r"certificate verify failed: ([^(]+)", str(error)):
            advice = "if your institution has its own authority, name its file in REQUESTS_CA_BUNDLE"
            raise DownloadError(
                f"the server's certificate is refused: {rejection[1].strip()}; {advice}"
            ) from None
        raise DownloadError("the secure connection failed") from None
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise _PassingError(TIMED_OUT) from None
    except requests.ConnectionError:
        raise _PassingError(NO_CONNECTION) from None
    except urllib3.exceptions.HTTPError:
        raise _PassingError(CONNECTION_CUT) from None
    except requests.RequestException as error:
        raise DownloadError(str(error)) from None
    if page is not None:
        raise DownloadError("the server sent a web page, such as a quota or sign-in notice, and not the data")


def _receive(session: requests.Session, url: str, partial: Path, name: str) -> tuple[str, str] | None:
    """Complete `partial`; or, if the server sends a web page, return its address and text."""
    have = _size(partial)
    headers = {"Range": f"bytes={have}-"} if have else {}
    with session.get(url, headers=headers, stream=True, timeout=(CONNECT_SECONDS, READ_SECONDS)) as response:
        status = response.status_code
        resumes = status == HTTPStatus.PARTIAL_CONTENT
        misplaced = resumes and not response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
        if misplaced or status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            partial.unlink(missing_ok=True)
            raise _PassingError("the server could not resume")
        if not response.ok:
            raise _refusal(response)
        # Data may be compressed in transit; a .gz file that is labelled so must stay as it is.
        is_encoded = response.headers.get("Content-Encoding", "identity") != "identity"
        decoded = is_encoded and not name.endswith("gz")
        if decoded and resumes:  # the range counts compressed bytes, and we have counted plain ones
            partial.unlink()
            raise _PassingError("the server could not resume")
        chunks = response.raw.stream(_CHUNK_BYTES, decode_content=decoded)
        head = next(chunks, b"")
        if not resumes and is_web_page(head):
            while len(head) < _PAGE_BYTES and (more := next(chunks, b"")):
                head += more
            return response.url, head.decode(errors="replace")
        if not head:
            raise DownloadError("the server sent an empty file")
        start = have if resumes else 0
        length = response.headers.get("Content-Length", "")
        total = start + int(length) if length.isdigit() and not decoded else None
        progress = tqdm(desc=name, initial=start, total=total, unit="B", unit_scale=True, disable=None)
        with progress, partial.open("ab" if resumes else "wb") as output:
            for chunk in chain([head], chunks):
                progress.update(output.write(chunk))
    return None


def _refusal(response: requests.Response) -> DownloadError:
    status = response.status_code
    if status < HTTPStatus.INTERNAL_SERVER_ERROR and status != HTTPStatus.TOO_MANY_REQUESTS:
        return DownloadError(f"HTTP {status}")
    error = _PassingError(f"HTTP {status}")
    error.is_busy = True
    with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        error.pause = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    if error.pause > LONGEST_PAUSE:
        return DownloadError(f"HTTP {status}; the server asks to wait {error.pause / 60:.0f} minutes")
    return error


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


class _ConfirmationForm(HTMLParser):
    """Finds the address behind a web page's form that confirms a download.

    Google Drive asks whether to download a file that is too large for its virus scan.
    """

    def __init__(self, url: str, page: str) -> None:
        super().__init__()
        self.address: str | None = None
        self._url = self._action = url
        self._fields: dict[str, str] = {}
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values = {key: value or "" for key, value in attrs}
        if tag == "form":
            self._action = urljoin(self._url, values.get("action", ""))
            self._fields = {}
        elif tag == "input" and values.get("type") == "hidden" and "name" in values:
            self._fields[values["name"]] = values.get("value", "")

    def handle_endtag(self, tag: str) -> None:
        if tag == "form" and ("confirm" in self._fields or "confirm=" in self._action):
            self.address = self._action + ("&" if "?" in self._action else "?") + urlencode(self._fields)
