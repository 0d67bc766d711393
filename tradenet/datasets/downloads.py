"""Finding a dataset's file: in the user's folder, in the cache, or by downloading it."""

import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from tradenet.base.errors import DataError
from tradenet.base.files import checksum, expanded, whole_file
from tradenet.base.progress import progress_bar
from tradenet.datasets.registry import RemoteFile

_TIMEOUT_SECONDS = 30
_PAUSES_SECONDS = (1.0, 3.0)
_BUSY = (408, 429, 500, 502, 503, 504)


class _Damaged(Exception):
    """All of the file came, but it is not the published one."""


class _CutShort(Exception):
    """The connection was closed early, or may have been, with no error from the libraries."""


def cache_folder() -> Path:
    """`TRADENET_CACHE`, or the system's cache folder."""
    import platformdirs

    return expanded(os.environ.get("TRADENET_CACHE") or platformdirs.user_cache_dir("tradenet"))


def locate(remote: RemoteFile) -> Path | None:
    """A verified copy on this machine, if there is one."""
    if folder := os.environ.get("TRADENET_DATA"):
        path = expanded(folder) / remote.path
        if path.is_file():
            if checksum(path) != remote.sha256:
                raise DataError(
                    f"{path} is not the published file: its checksum differs. Replace it with "
                    f"{remote.url}, or remove it so that it is downloaded."
                )
            return path
    path = cache_folder() / remote.path
    return path if path.is_file() and checksum(path) == remote.sha256 else None


def fetch(remote: RemoteFile) -> Path:
    """The path of a verified copy, downloaded if need be."""
    if path := locate(remote):
        return path

    target = cache_folder() / remote.path
    with whole_file(target) as scratch:
        if cause := _download(remote, scratch):
            raise DataError(
                f"Could not download {remote.url} ({cause}). Fetch it some other way and save it "
                f"as {target}, or as {remote.path} inside the folder named by TRADENET_DATA."
            )
    return target


def _download(remote: RemoteFile, target: Path) -> str:
    """Download and check a file, trying again while that may help. Returns why it failed, or ""."""
    import requests

    callers_error = sys.exception()
    for pause in (0, *_PAUSES_SECONDS):
        time.sleep(pause)
        try:
            _stream(remote.url, target, remote.sha256)
            return ""
        except (requests.RequestException, _Damaged, _CutShort) as error:
            cause, may_pass = _diagnosis(error, callers_error)
        if not may_pass:
            return cause
    return f"{cause}; tried {len(_PAUSES_SECONDS) + 1} times"


def _diagnosis(error: Exception, callers_error: BaseException | None) -> tuple[str, bool]:
    """The network's failure under the libraries' layers of errors, and whether it may pass.

    Python chains `callers_error`, which was being handled when the download began, under them all.
    """
    import http.client
    import ssl

    import requests

    if isinstance(error, _Damaged | _CutShort):
        return str(error), isinstance(error, _CutShort)
    root: BaseException = error
    layer: BaseException | None = error
    while layer is not None and layer is not callers_error:
        if isinstance(layer, OSError | http.client.HTTPException):
            root = layer
        layer = layer.__cause__ or layer.__context__
    reason = (getattr(root, "strerror", None) or str(root).partition(" for url")[0]).rstrip(".")
    dropped = (
        ConnectionResetError,
        ConnectionAbortedError,
        BrokenPipeError,
        http.client.BadStatusLine,
        ssl.SSLEOFError,
        ssl.SSLZeroReturnError,
    )
    if isinstance(root, TimeoutError):
        return "the connection stalled and timed out", True
    if isinstance(root, dropped) or isinstance(error, requests.exceptions.ChunkedEncodingError):
        return f"the connection was dropped: {reason}", True
    status = getattr(getattr(error, "response", None), "status_code", None)
    return f"{type(error).__name__}: {reason}", status in _BUSY


def read_pinned(path: Path) -> Any:
    """The one object in a pinned R file."""
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        (content,) = rdata.read_rda(path).values()
    return content


def _stream(url: str, target: Path, sha256: str) -> None:
    import requests

    with requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as response:
        response.raise_for_status()
        size = float(response.headers.get("content-length", 0)) or None
        name = url.rsplit("/", 1)[-1]
        with target.open("wb") as file, progress_bar(name, size) as advance:
            for chunk in response.iter_content(1 << 15):
                advance(file.write(chunk))
        received = response.raw.tell()
        in_chunks = "chunked" in response.headers.get("transfer-encoding", "").lower()
    if checksum(target) == sha256:
        return
    if size and received < size:  # which urllib3 notices only from version 2
        raise _CutShort(f"the connection was dropped after {received:,} of {size:,.0f} bytes")
    if not size and not in_chunks:
        raise _CutShort("its checksum was wrong; it came with no length, so it may be cut short")
    raise _Damaged("its checksum was wrong")
