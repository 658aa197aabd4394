"""What a request to `cfbsim serve` costs, from the client's side."""

import json
import statistics
import threading
from collections.abc import Iterator
from functools import partial
from http.client import HTTPConnection

import cfbsim
from benchmarks.measuring import median_seconds
from cfbsim.reports.style import Style
from cfbsim.web.server import Server
from cfbsim.web.session import Session

_EVERY_CONTROL = {"load": 90, "excess_air": 1.25, "fuel": 6, "second_fuel": 5, "blend": 20}

# Each takes a number from 0 to 1, so that no two requests are the same.
REQUESTS = {
    "`POST /solve`, a new load": (
        "/solve",
        lambda x: {"set": {"operating.steam_flow": f"{440 - 100 * x} t/h"}},
    ),
    "`POST /solve`, a new fouling factor": (
        "/solve",
        lambda x: {"set": {"economizer.factor": 0.99 - 0.3 * x}},
    ),
    "The page's request, a new load": ("/view", lambda x: {"controls": {"load": 100 - 25 * x}}),
    "The page's request, with load, air, blend and fouling moved": (
        "/view",
        lambda x: {"controls": _EVERY_CONTROL | {"fouling.economizer": 1 + 30 * x}},
    ),
}


def request_costs(case: cfbsim.Case, repeats: int = 200) -> Iterator[tuple[str, float, float]]:
    """Seconds, and their ratio to a full solve. The two take turns, to share any disturbance."""
    with Server(Session(case, Style()), 0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        client = HTTPConnection(*server.server_address)

        def ask(route: str, body: str) -> None:
            client.request("POST", route, body.encode())
            answer = client.getresponse()
            text = answer.read()
            if answer.status != 200:
                raise SystemExit(text.decode())

        for what, (route, body) in REQUESTS.items():
            pairs = [
                (
                    median_seconds(partial(ask, route, json.dumps(body(n / repeats))), 1),
                    median_seconds(lambda: cfbsim.solve(case).to_dict(), 1),
                )
                for n in range(repeats)
            ]
            request, solve = map(statistics.median, zip(*pairs, strict=True))
            yield what, request, request / solve
        client.close()
        server.shutdown()
