import http.client
import json
import threading
import time

import pytest

from brainrover.console.server import listen, serving
from tests.service.bench import Bench

TOKEN = "the-right-token"


class Console:
    """The real server on loopback. The loop keeps ticking, but only the test moves its clock."""

    def __init__(self, bench, port):
        self.bench, self.port = bench, port

    def request(self, method, path, body=None, token=TOKEN, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        data = json.dumps(body) if isinstance(body, dict | list) else body
        connection.request(method, path, data, headers)
        response = connection.getresponse()
        response.data = response.read()
        if "json" in response.headers.get("Content-Type", ""):
            response.json = json.loads(response.data)
        connection.close()
        return response

    def get(self, name, **options):
        return self.request("GET", f"/api/{name}", **options)

    def post(self, name, body=None, **options):
        return self.request("POST", f"/api/{name}", body, **options)

    def eventually(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, self.bench.status
            time.sleep(0.01)


@pytest.fixture
def console(tmp_path):
    bench, done = Bench(tmp_path / "data").ready(), threading.Event()

    def keep_ticking():
        while not done.wait(0.005):
            bench.tick(0)

    ticker = threading.Thread(target=keep_ticking)
    ticker.start()
    with listen("127.0.0.1", 0) as listener, serving(bench.service, listener, TOKEN):
        yield Console(bench, listener.getsockname()[1])
    done.set()
    ticker.join()
    bench.service.close()
