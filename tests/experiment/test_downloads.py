import gzip
import hashlib
import http.server
import threading

import pytest

from experiments import plan_of, write_experiment
from smtflow.core.errors import InputError, SmtflowError
from smtflow.experiment import downloads

TEXT = b"one line\n" * 20_000
SHA256 = hashlib.sha256(TEXT).hexdigest()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        answer = self.server.answers.pop(0) if self.server.answers else TEXT
        self.send_response(answer if isinstance(answer, int) else 200)
        body = b"" if isinstance(answer, int) else TEXT[:70_000] if answer == "cut" else answer
        self.send_header("Content-Length", str(len(TEXT if answer == "cut" else body)))
        if self.path.endswith(".gz"):
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Gives its `answers` in turn, and then TEXT."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("SMTFLOW_DATA", str(tmp_path / "cache"))
    monkeypatch.setattr(downloads, "_PAUSES_SECONDS", (0, 0))
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.answers, running.paths, running.url = [], [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


def test_a_busy_server_and_a_cut_transfer_are_tried_again_and_the_file_is_kept(server, tmp_path):
    server.answers = [503, "cut"]
    for _ in range(2):
        assert downloads.fetch(f"{server.url}/käse 1.txt", SHA256) == tmp_path / "cache" / SHA256
    assert (tmp_path / "cache" / SHA256).read_bytes() == TEXT
    assert server.paths == ["/k%C3%A4se%201.txt"] * 3


@pytest.mark.parametrize(
    ("answers", "error", "message"),
    [
        (["cut"] * 3, SmtflowError, f"the transfer was cut after .* bytes.*save a copy as .*{SHA256}"),
        ([503] * 3, SmtflowError, "the server answered 503"),
        ([404], SmtflowError, "the server answered 404 Not Found.; check the address"),
        ([b"another"], InputError, f"its SHA-256 is {hashlib.sha256(b'another').hexdigest()}"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_nothing(server, tmp_path, answers, error, message):
    server.answers = list(answers)
    with pytest.raises(error, match=message):
        downloads.fetch(f"{server.url}/a.txt", SHA256)
    assert len(server.paths) == len(answers)
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_compressed_file_stays_compressed_whatever_the_server_calls_it(server):
    packed = gzip.compress(TEXT)
    server.answers = [packed]
    assert downloads.fetch(f"{server.url}/a.gz", hashlib.sha256(packed).hexdigest()).read_bytes() == packed


def test_a_wrong_file_in_the_cache_is_refused(server, tmp_path):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / SHA256).write_text("an error page")
    with pytest.raises(InputError, match="delete it, or replace it"):
        downloads.fetch(f"{server.url}/a.txt", SHA256)


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("download.php?f=x.tmx", "x.tmx"),
        ("get?v=1.2&f=a/b.tmx.gz", "b.tmx.gz"),
        ("a.tsv?from=x.org", "a.tsv"),
        ("k%C3%A4se;.txt", "k_se_.txt"),
    ],
)
def test_a_download_keeps_its_ending(address, name):
    assert downloads.download_name(f"http://127.0.0.1/{address}", SHA256) == f"{SHA256[:12]}-{name}"


def test_a_run_needs_no_server_after_fetch_and_no_key_changes(server, tmp_path, smtflow):
    source = write_experiment(tmp_path).with_name("train.src").read_bytes()
    url, sha256 = f"{server.url}/train.src", hashlib.sha256(source).hexdigest()
    data = {"train": {"source": {"url": url, "sha256": sha256}, "target": "train.trg"}, "dev": None, "test": None}
    path = write_experiment(tmp_path, data=data)
    assert smtflow("fetch", path, "--list").stdout == f"{sha256} {url}\n"
    keys, server.answers = plan_of(path).steps.keys(), [source]
    assert server.paths == []
    smtflow("fetch", path)
    assert plan_of(path).steps.keys() == keys
    smtflow("run", path, "-o", tmp_path / "run", "--", "train.source")
    assert (tmp_path / "run/train.source").read_bytes() == source
    assert len(server.paths) == 1


def test_a_local_copy_takes_the_place_of_a_download(tmp_path):
    source = {"path": "train.src", "url": "http://127.0.0.1/train.src", "sha256": SHA256}
    path = write_experiment(tmp_path, data={"train": {"source": source, "target": "train.trg"}})
    assert plan_of(path).downloads == {}
    (tmp_path / "train.src").unlink()
    assert list(plan_of(path).downloads) == [f"{SHA256[:12]}-train.src"]
