import threading
from contextlib import ExitStack

import pytest

from cfbsim.reports.style import Style
from cfbsim.web.server import Server
from cfbsim.web.session import Session


@pytest.fixture
def serving():
    """Starts a server on a free port of loopback, for the length of the test."""
    with ExitStack() as stack:

        def start(case, language="en", fuels=None):
            server = stack.enter_context(Server(Session(case, Style(language), fuels), 0))
            threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
            stack.callback(server.shutdown)
            return server

        yield start
