"""The server, as a real process on the loopback address."""

import http.client
import json
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from starlette.exceptions import HTTPException

from browser import page  # noqa: F401
from smtflow import InputError
from smtflow.system.server import systems
from toy_systems import run_command

SOURCE, TARGET = "The red cat sees a dog.", "Le chat rouge voit un chien."
KEY = "sésame"
JSON = {"Content-Type": "application/json"}


class Server:
    def __init__(self, process, log):
        self.process, self.log = process, log
        while not (found := re.search(r"on (http://127\.0\.0\.1:(\d+))\n", log.read_text())):
            assert process.poll() is None, log.read_text()
            time.sleep(0.05)
        self.url, self.port = found[1], int(found[2])

    def connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60))

    def request(self, route, body=None, headers=None):
        with self.connect() as connection:
            connection.request("GET" if body is None else "POST", route, body, headers or {})
            response = connection.getresponse()
            return response.status, json.load(response)

    def translate(self, **parameters):
        usual = {"q": SOURCE, "source": "en", "target": "fr", "api_key": KEY}
        return self.request("/translate", json.dumps(usual | parameters), JSON)


@contextmanager
def serving(folder, *arguments, changes="app._HEADER_SECONDS = 2"):
    program = f"from smtflow.system.server import app\n{changes}\nfrom smtflow.__main__ import main\nmain()"
    command = [sys.executable, "-c", program, "serve", *map(str, arguments), "--port", "0"]
    with (folder / "log").open("w") as log, subprocess.Popen(command, stderr=log) as process:
        try:
            yield Server(process, folder / "log")
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def server(tmp_path_factory, toy_folder, toy_system):
    """`phrase` and `termed` translate English into French, and `back` French into English."""
    folder = tmp_path_factory.mktemp("server")
    run_command("export", toy_system("phrase"), "-o", folder / "termed")
    (folder / "terms.tsv").write_text("dog\ttoutou\n")
    (folder / "links").write_text(re.sub(r"(\d+)-(\d+)", r"\2-\1", (toy_folder / "train.links").read_text()))
    run_command("extract", toy_folder / "tokens.fr", toy_folder / "tokens.en", folder / "links", "-o", folder)
    run_command("lm", toy_folder / "tokens.en", "--order", 3, "--stored", folder / "lm.bin")
    texts = "--source-model", toy_folder / "fr.json", "--target-model", toy_folder / "en.json"
    run_command("assemble", "--rules", folder / "rules.store", "--lm", folder / "lm.bin", *texts, "-o", folder / "back")
    options = "--glossary", f"termed={folder / 'terms.tsv'}", "--api-key", KEY, "--allow-origin", "https://cat.example"
    with serving(folder, toy_system("phrase"), folder / "termed", folder / "back", *options) as running:
        yield running


def test_languages_and_health_need_no_key(server):
    english, french = {"code": "en", "name": "English"}, {"code": "fr", "name": "French"}
    assert server.request("/languages") == (200, [english | {"targets": ["fr"]}, french | {"targets": ["en"]}])
    assert server.request("/health") == (200, {"status": "ok"})
    assert server.request("/nowhere") == (404, {"error": "Not Found"})


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({}, TARGET),
        ({"q": [SOURCE, "", "A cat.\nA dog."]}, [TARGET, "", "Un chat.\nUn chien."]),  # a list, as Weblate sends
        ({"source": "EN-us", "target": "fr_CA"}, TARGET),
        ({"q": TARGET, "source": "fr", "target": "en"}, SOURCE),
        ({"system": "termed"}, "Le chat rouge voit un toutou."),
        ({"system": "termed", "glossary": {"cat": ["lynx"]}, "q": "A cat sees a dog."}, "Un lynx voit un toutou."),
        (
            {"q": "<p>A <b>red</b> cat &amp; a dog.</p>", "format": "html"},
            "<p>Un chat <b>rouge</b> &amp; un chien.</p>",
        ),
        ({"q": " ".join([SOURCE] * 200)}, " ".join([TARGET] * 200)),
    ],
)
def test_translating(server, parameters, expected):
    assert server.translate(**parameters) == (200, {"translatedText": expected})


def test_alternatives_details_and_detection(server, translator):
    expected = translator.translate_detailed(SOURCE, alternatives=2)
    assert server.translate(q=[SOURCE], source="auto", alternatives=2, details=True)[1] == {
        "translatedText": [TARGET],
        "alternatives": [[other.text for other in expected.alternatives]],
        "details": [expected.to_dict()],
        "detectedLanguage": [{"confidence": 100.0, "language": "en"}],
    }


def test_forms_and_the_url_are_read_too(server):
    fields = {"q": SOURCE, "source": "en", "target": "fr", "api_key": KEY}
    parts = (f'--x\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{text}\r\n' for name, text in fields.items())
    multipart = ("".join(parts) + "--x--\r\n").encode(), {"Content-Type": "multipart/form-data; boundary=x"}
    for request in (
        ("/translate", urlencode(fields)),
        (f"/translate?{urlencode(fields)}", ""),
        ("/translate", *multipart),
    ):
        assert server.request(*request) == (200, {"translatedText": TARGET})


def test_libretranslates_own_client(server):
    client = pytest.importorskip("libretranslatepy").LibreTranslateAPI(server.url, KEY)
    assert client.translate(SOURCE, "en", "fr") == TARGET
    assert [language["code"] for language in client.languages()] == ["en", "fr"]
    assert client.detect(TARGET)[0] == {"confidence": 100, "language": "fr"}


@pytest.mark.parametrize(
    ("parameters", "status", "message"),
    [
        ({"q": ""}, 400, "Invalid request: missing q parameter"),
        ({"target": None}, 400, "Invalid request: missing target parameter"),
        ({"target": "xx"}, 400, "xx is not supported"),
        ({"target": "en"}, 400, "en is not available as a target language from en"),
        ({"format": "pdf"}, 400, "pdf format is not supported"),
        ({"q": [1]}, 400, "q parameter must be text"),
        ({"q": "\ud800"}, 400, "surrogate"),
        ({"alternatives": "many"}, 400, "alternatives parameter is not a number"),
        ({"alternatives": 11}, 400, "must be <= 10"),
        ({"glossary": ["cat"]}, 400, "glossary parameter must be a JSON object"),
        ({"glossary": {"cat " * 60: "chat"}}, 400, "may have up to 200 characters each"),
        ({"glossary": {"cat": list("abcdefghij")}, "q": "A cat.\n" * 600}, 400, "over 5000 other translations"),
        ({"system": "phrases"}, 400, "did you mean 'phrase'?"),
        ({"q": "cat " * 251}, 400, "a sentence of 251 words exceeds the limit of 250"),
        ({"q": ["a" * 30_000] * 2}, 400, "request (60000) exceeds text limit (50000)"),
        ({"q": ["a"] * 501}, 400, "exceeds text limit (500)"),
        ({"api_key": ""}, 400, "to get an API key"),
        ({"api_key": "guess"}, 403, "Invalid API key"),
    ],
)
def test_a_bad_request_is_refused_with_its_reason(server, parameters, status, message):
    answer = server.translate(**parameters)
    assert answer[0] == status
    assert message in answer[1]["error"]


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        ("{", JSON, 400),
        ("[" * 100_000, JSON, 400),
        (b"q=\xff", {}, 400),
        ("no parts", {"Content-Type": "multipart/form-data; boundary=x"}, 400),
        ("no boundary", {"Content-Type": "multipart/form-data"}, 400),
        ("", {"Content-Length": "2000000"}, 413),
        ([b"a" * 100_000] * 11, {}, 413),
    ],
    ids=["cut off", "nested", "not UTF-8", "no parts", "no boundary", "announced", "chunked"],
)
def test_a_bad_body_is_refused(server, body, headers, status):
    assert server.request("/translate", body, headers)[0] == status


def test_only_the_allowed_site_may_call_from_a_browser(server):
    for origin, expected in (("https://cat.example", "https://cat.example"), ("https://dog.example", None)):
        with server.connect() as connection:
            connection.request("GET", "/languages", headers={"Origin": origin})
            assert connection.getresponse().getheader("Access-Control-Allow-Origin") == expected


def test_the_allowed_site_may_send_any_header(server):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,content-type"}
    for origin, status in (("https://cat.example", 200), ("https://dog.example", 400)):
        with server.connect() as connection:
            connection.request("OPTIONS", "/translate", headers={"Origin": origin, **asking})
            assert connection.getresponse().status == status


def test_a_connection_that_never_ends_its_headers_is_closed(server):
    with socket.create_connection(("127.0.0.1", server.port), 30) as silent, server.connect() as used:
        used.request("GET", "/health")
        used.getresponse().read()
        used.sock.sendall(b"GET /health HTTP/1.1\r\nHost: ")
        assert (used.sock.recv(1), silent.recv(1)) == (b"", b"")


def test_weblate_can_set_up_a_server_without_german(server):
    assert server.translate(q=["test"], target="de") == (200, {"translatedText": ["test"]})
    assert server.translate(q=["tests"], target="de") == (400, {"error": "de is not supported"})


@pytest.mark.parametrize(
    ("tag", "shorter"),
    [("de-DE", "de"), ("ha-Latn", "ha"), ("zh-CN", "zh-Hans"), ("zh-Hans", None), ("sr-Cyrl", None), ("ar-Latn", None)],
)
def test_a_language_is_listed_without_its_region_too(tag, shorter):
    listed = {
        entry["code"]: entry["targets"] for entry in systems.language_list([SimpleNamespace(source="en", target=tag)])
    }
    codes = sorted({tag, shorter or tag})
    assert listed == {"en": codes, **{code: [] for code in codes}}


@pytest.mark.parametrize(("offered", "wanted"), [("zh-Hans", "zh-Hant"), ("zh-CN", "zh-TW"), ("sr-Cyrl", "sr-Latn")])
def test_another_script_is_refused(offered, wanted):
    request = SimpleNamespace(texts=[SOURCE], source="en", target=wanted)
    with pytest.raises(HTTPException, match=f"{wanted} is not supported"):
        systems.answer([systems.ServedSystem("only", "en", offered, None)], request)


def test_the_work_of_a_request_ends_when_its_client_goes(server):
    one_line = {"q": " ".join([SOURCE] * 2000), "source": "en", "target": "fr", "api_key": KEY, "alternatives": 10}
    with server.connect() as connection:
        connection.request("POST", "/translate", json.dumps(one_line), JSON)
        assert server.translate()[0] == 200
    for _ in range(1200):
        if "POST /translate 499" in server.log.read_text():
            return
        time.sleep(0.05)
    pytest.fail("the request was not given up")


def test_a_search_that_never_ends_does_not_delay_stopping(toy_system, tmp_path):
    changes = """
import sys, time
from concurrent.futures import ThreadPoolExecutor
app._SHUTDOWN_SECONDS = 3.2
app.answer = lambda *_: print("stuck", file=sys.stderr) or ThreadPoolExecutor().submit(time.sleep, 999).result()
"""
    with serving(tmp_path, toy_system("phrase"), changes=changes) as server, ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(server.translate)
        while "stuck" not in server.log.read_text():
            assert not stuck.done()
            time.sleep(0.05)
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert stuck.result() == (503, {"error": "The server is stopping"})
    assert "Traceback" not in server.log.read_text()


def test_concurrent_clients_get_their_own_answers_beside_bad_and_stalled_ones(server):
    texts = [f"A cat sees Name{number}." if number % 5 else "cat " * 300 for number in range(60)]
    with server.connect() as stalled, ThreadPoolExecutor(20) as pool:
        stalled.request("POST", "/translate", "{", {"Content-Length": "100"})
        answers = [answer.get("translatedText") for _, answer in pool.map(lambda q: server.translate(q=q), texts)]
    assert answers == [f"Un chat voit Name{number}." if number % 5 else None for number in range(60)]
    assert not re.search("Name|cat|sésame|Traceback", server.log.read_text())


def test_a_full_queue_refuses_and_a_signal_lets_requests_finish(toy_system, tmp_path):
    with serving(tmp_path, toy_system("phrase"), "--max-requests", 1, "--max-characters", 500_000) as server:
        with ThreadPoolExecutor(1) as pool:
            long_text = f"{SOURCE}\n" * 3000
            slow = pool.submit(until_accepted, server, long_text)
            while (refusal := server.translate())[0] == 200:
                assert not slow.done()
            server.process.send_signal(signal.SIGTERM)
            assert refusal == (429, {"error": "Slowdown: the limit of 1 waiting requests is reached"})
            assert slow.result() == {"translatedText": f"{TARGET}\n" * 3000}
        assert server.process.wait() == 0


def until_accepted(server, text):
    while (answer := server.translate(q=text))[0] == 429:
        pass
    return answer[1]


def test_what_cannot_be_served_is_refused_at_the_start(server, toy_system):
    with pytest.raises(InputError, match="choose another with --port"):
        run_command("serve", toy_system("phrase"), "--port", server.port)
    with pytest.raises(InputError, match="a tree system translates parses"):
        run_command("serve", toy_system("tree"), "--port", 0)


def test_waiting_requests_are_decoded_together_and_fail_alone():
    batches, is_busy, may_go_on = [], threading.Event(), threading.Event()

    def search(parts, nbest):
        batches.append(sorted(part.words[0] for part in parts))
        is_busy.set()
        may_go_on.wait()
        if "bad" in batches[-1]:
            raise ValueError
        return [part.words for part in parts]

    def request(word):
        return pool.submit(batching, [SimpleNamespace(words=[word], terms=[])], 1)

    batching = systems.BatchingSearch(search, workers=1)
    with ThreadPoolExecutor(4) as pool:
        request("first")
        is_busy.wait()
        one, bad, other = map(request, ["one", "bad", "other"])
        while len(batching._waiting) < 3:
            time.sleep(0.01)
        may_go_on.set()
    assert batches[:2] == [["first"], ["bad", "one", "other"]]
    assert (one.result(), other.result(), type(bad.exception())) == ([["one"]], [["other"]], ValueError)


def test_the_page_shows_the_alignment_and_keeps_text_as_text(server, page):  # noqa: F811
    markup = '<img src="x" onerror="document.title = 1">'
    page.goto(server.url)
    page.get_by_label("API key").fill("guess")
    page.get_by_label("Text").fill(SOURCE)
    assert page.locator("#error:visible").text_content() == "Invalid API key"

    page.get_by_label("API key").fill(KEY)
    page.get_by_label("Text").fill(f"🐺 sees a red cat {markup}.\n\nA dog.")
    page.get_by_role("button", name="Translate").click()
    page.locator(".word", has_text="red").hover()
    assert page.locator("#translation").text_content() == f"🐺 voit un chat rouge {markup}.\n\nUn chien."
    assert page.locator(".word.active").all_text_contents() == ["red", "rouge"]
    assert page.locator("#alignment .unknown").all_text_contents() == ["🐺"]
    assert [page.locator(part).count() for part in ("line", "line.active", "#alternatives li", "img")] == [9, 1, 3, 0]

    page.get_by_label("System").select_option(label="termed (en → fr)")
    page.locator("#translation", has_text="Un toutou.").wait_for()

    # On a phone, by keyboard: a paragraph's words stay beside their counterparts, and the translation can be copied.
    page.set_viewport_size({"width": 320, "height": 600})
    page.get_by_label("Text").fill(" ".join([SOURCE] * 12))
    page.get_by_label("API key").press("Enter")
    page.get_by_role("button", name="Copy").press("Enter")
    page.locator("#summary", has_text="Copied").wait_for()
    page.locator(".word", has_text="red").last.focus()
    boxes = [word.bounding_box() for word in page.locator(".word.active:text-matches('red|rouge')").all()[-2:]]
    assert [0 <= box["x"] < 320 - box["width"] for box in boxes] == [True, True]
    assert 0 < boxes[1]["y"] - boxes[0]["y"] < 80
    assert page.evaluate("document.documentElement.scrollWidth") == 320

    # A request that hangs is shown as busy, without the old translation, and is given up for the next.
    page.route("**/translate", lambda route: None, times=1)
    with page.expect_request("**/translate"):
        page.get_by_label("Text").fill("A cat.")
    page.locator("#translation:empty").wait_for()
    assert page.locator("#summary").text_content() == "Translating…"
    for answer, text, message in (
        (lambda route: route.fulfill(status=502, body="<h1>Bad Gateway"), "A dog.", r"not available \(status 502\)"),
        (lambda route: route.abort(), "A cat.", "cannot be reached"),
        (lambda route: None, "a " * 31_200, "62,400 characters, and this server takes 50,000"),
    ):
        page.route("**/translate", answer, times=1)
        page.get_by_label("Text").fill(text)
        page.locator("#error", has_text=re.compile(message)).wait_for()
