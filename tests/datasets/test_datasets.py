import hashlib
import http.server
import socket
import ssl
import struct
import threading

import pandas as pd
import pytest
import requests
from numpy.testing import assert_allclose

import tradenet as tn
from tradenet.datasets import downloads, icio, registry

CONTENT = bytes(range(256)) * 1000
OK = b"HTTP/1.1 200 OK\r\n"
PART = OK + b"Content-Length: 256000\r\n\r\n" + CONTENT[:1000]
# What the server sends, what it then does, and what the error says of that.
MISHAPS = {
    "closed at once": (b"", "close", "dropped"),
    "reset at once": (b"", "reset", "dropped"),
    "closed in the status": (OK[:10], "close", "dropped"),
    "closed in the headers": (OK + b"Content-Le", "close", "cut short"),
    "closed in the body": (PART, "close", "dropped"),
    "reset in the body": (PART, "reset", "dropped"),
    "closed in a chunk": (OK + b"Transfer-Encoding: chunked\r\n\r\nff\r\nab", "close", "dropped"),
    "closed with no length": (OK + b"\r\n" + CONTENT[:1000], "close", "cut short"),
    "silent at once": (b"", "stall", "stalled"),
    "silent in the body": (PART, "stall", "stalled"),
}


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.server.mishaps:
            self.go_wrong(*self.server.mishaps.pop())
            return
        self.send_response(503 if self.server.requests <= self.server.busy else self.server.status)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def go_wrong(self, sent, then):
        self.wfile.write(sent)
        if then == "stall":
            self.rfile.read()  # until the client gives up
        elif then == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("TRADENET_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("TRADENET_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(downloads, "_PAUSES_SECONDS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = 0, 200, CONTENT
        server.busy, server.mishaps = 0, []
        url = f"http://127.0.0.1:{server.server_port}/file.bin"
        server.remote = registry.RemoteFile(
            "set/file.bin", url, hashlib.sha256(CONTENT).hexdigest()
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_busy_server_is_tried_again_and_then_named(server):
    server.busy = 4
    with pytest.raises(tn.DataError, match="503"):
        downloads.fetch(server.remote)
    assert downloads.fetch(server.remote).read_bytes() == CONTENT
    assert server.requests == 5


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_dropped_or_stalled_connection_is_tried_again_and_then_named(server, monkeypatch, mishap):
    sent, then, cause = MISHAPS[mishap]
    server.mishaps, get = [(sent, then)] * 4, requests.get

    def impatient(url, *, timeout, **options):
        stalls = server.mishaps and then == "stall"
        return get(url, timeout=(timeout, 0.05 if stalls else timeout), **options)

    monkeypatch.setattr(requests, "get", impatient)
    with pytest.raises(tn.DataError, match=f"{cause}.*tried 3 times"):
        downloads.fetch(server.remote)
    assert downloads.fetch(server.remote).read_bytes() == CONTENT
    assert server.requests == 5


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [(404, b"", "404"), (403, b"", "403"), (200, CONTENT[::-1], r"\(its checksum was wrong\)")],
)
def test_what_cannot_succeed_is_tried_once(server, status, body, cause):
    server.status, server.body = status, body
    with pytest.raises(tn.DataError, match=cause):
        downloads.fetch(server.remote)
    assert server.requests == 1


@pytest.mark.parametrize(
    ("failure", "tries"),
    [
        (ssl.SSLCertVerificationError(1, "certificate has expired"), 1),
        (ssl.SSLEOFError(8, "EOF occurred in violation of protocol"), 3),
    ],
    ids=["bad certificate", "dropped handshake"],
)
def test_a_handshake_is_tried_again_only_if_it_was_dropped(server, monkeypatch, failure, tries):
    def shake(*_, **__):
        raise type(failure)(*failure.args)

    secure = server.remote.url.replace("http:", "https:")
    server.mishaps = [(f"HTTP/1.1 302 Found\r\nLocation: {secure}\r\n\r\n".encode(), "close")] * 3
    monkeypatch.setattr(ssl.SSLSocket, "do_handshake", shake)
    with pytest.raises(tn.DataError, match=failure.strerror):
        downloads.fetch(server.remote)
    assert server.requests == tries


def test_an_error_that_the_caller_is_handling_is_not_the_cause(server):
    server.status = 404
    try:
        raise TimeoutError("the caller's own")
    except TimeoutError:
        with pytest.raises(tn.DataError, match="404"):
            downloads.fetch(server.remote)
    assert server.requests == 1


def test_a_missing_proxy_library_is_not_a_wrong_checksum(server, monkeypatch):
    def lacking(*_, **__):
        raise requests.exceptions.InvalidSchema("Missing dependencies for SOCKS support.")

    monkeypatch.setattr(requests, "get", lacking)
    with pytest.raises(tn.DataError, match="SOCKS"):
        downloads.fetch(server.remote)


def test_a_file_is_downloaded_once_and_quietly(server, capfd):
    assert downloads.fetch(server.remote).read_bytes() == CONTENT
    assert downloads.fetch(server.remote).read_bytes() == CONTENT
    assert server.requests == 1
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("status", "body"),
    [(200, CONTENT[:1000]), (200, CONTENT[::-1]), (404, CONTENT)],
    ids=["cut", "wrong", "gone"],
)
def test_a_failed_download_leaves_nothing_and_the_next_one_works(server, tmp_path, status, body):
    server.status, server.body = status, body
    with pytest.raises(
        tn.DataError, match=r"set/file\.bin inside the folder named by TRADENET_DATA"
    ):
        downloads.fetch(server.remote)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
    server.status, server.body = 200, CONTENT
    assert downloads.fetch(server.remote).read_bytes() == CONTENT


def test_offline_the_error_says_which_file_to_put_where(server, monkeypatch, tmp_path):
    server.shutdown()
    server.server_close()
    monkeypatch.setitem(registry.WIOD, 2011, registry.WIOD[2011]._replace(url=server.remote.url))
    with pytest.raises(tn.DataError) as caught:
        tn.datasets.wiod2013(2011)
    assert server.remote.url in str(caught.value)
    assert str(tmp_path / "cache" / "wiod2013" / "wiot_2011.RData") in str(caught.value)


def test_a_damaged_cache_is_replaced(server):
    downloads.fetch(server.remote).write_bytes(b"damaged")
    assert downloads.fetch(server.remote).read_bytes() == CONTENT


def test_the_users_folder_comes_first_and_is_checked(server, tmp_path):
    path = tmp_path / "data" / "set" / "file.bin"
    path.parent.mkdir(parents=True)
    path.write_bytes(CONTENT)
    assert downloads.fetch(server.remote) == path
    path.write_bytes(b"other")
    with pytest.raises(tn.DataError, match="checksum differs"):
        downloads.fetch(server.remote)
    assert (server.requests, path.read_bytes()) == (0, b"other")


def test_the_bundled_table_adds_up_to_its_own_totals(g20_table):
    published = pd.read_csv(icio.PATHS[2019], index_col=0).iloc[:, :400]
    assert_allclose(g20_table.output.ravel(), published.loc["OUT"], rtol=1e-3, atol=1)
    assert g20_table.value_added.sum() == pytest.approx(
        published.loc[["VA", "TLS"]].sum().sum(), rel=1e-5
    )
    assert g20_table.sector_names["C"] == "Manufacturing"
    assert "OECD" in g20_table.source


def test_wiod(wiod):
    table = wiod(2011)
    assert table.intermediate.shape == (41, 35, 41, 35)
    assert table.sector_names["c14"] == "Electrical and optical equipment"
    assert table.region_names["ROM"] == "Romania"
    assert table.inventories.min() < 0 <= (table.final - table.inventories).sum(axis=0).min()
    with pytest.raises(tn.DataError, match="1995 to 2011"):
        tn.datasets.wiod2013(2014)


def test_the_2020_table_adds_up_to_its_own_totals():
    table, published = tn.datasets.icio2020(), pd.read_csv(icio.PATHS[2020], index_col=0)
    assert table.output.shape == (77, 11)
    assert_allclose(table.output.ravel(), published["OUT"][: 77 * 11], rtol=1e-3, atol=1)
    assert (table.region_names != table.regions).all()
    assert table.select_sectors("goods").tolist() == ["ABF", "MAN"]
    assert len(table.select_regions("RCEP")) == 15
    assert "OECD" in table.source
