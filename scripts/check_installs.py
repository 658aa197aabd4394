"""Installs cfbsim as a user would, from a wheel and from a git URL, and runs it there.

Each gets a new virtual environment, an empty cache and a folder outside the checkout. The wheel is
of the working tree, and the git URL names the last commit. `make installs` runs this.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import venv
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NAMEPLATE = "--steam-flow=240 t/h", "--steam-pressure=9.8 MPa(g)", "--steam-temperature=540 degC"
PATIENCE = 1200  # seconds for one step, which may have to download or compile


class Installation:
    def __init__(self, folder: Path) -> None:
        venv.create(folder / "venv", with_pip=True)
        self.folder, self._programs = folder, folder / "venv" / "bin"
        # With PYTHONPATH, the checkout could make up for what the package lacks.
        inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self._environment = inherited | {"CFBSIM_CACHE": str(folder / "cache")}

    def start(self, program: str, *arguments: object) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [self._programs / program, *map(str, arguments)],
            cwd=self.folder,
            env=self._environment,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            # A shell's background job ignores Ctrl-C, and would hand that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, program: str, *arguments: object) -> str:
        with self.start(program, *arguments) as process:
            try:
                out, _ = process.communicate(timeout=PATIENCE)
            finally:
                process.kill()
        expect(process.returncode == 0, f"{process.args} ended with {process.returncode}")
        return out


def expect(is_so: object, complaint: str) -> None:
    if not is_so:
        sys.exit(f"Failed: {complaint}.")


def wheel(own: Installation) -> Path:
    own.run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir=dist", ROOT)
    return next(own.folder.glob("dist/*.whl"))


def git_url(own: Installation) -> str:
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    return f"git+{ROOT.as_uri()}@{commit}"


def check_run(own: Installation) -> None:
    own.run("cfbsim", "init", "examples")
    main_job = own.run("cfbsim", "run", "examples/zhundong_100.toml")
    expect("Efficiency" in main_job, "the main job gave no efficiency")
    outs = "--out=report.html", "--out=report.xlsx", "--lang=zh"
    result = json.loads(own.run("cfbsim", "run", "examples/reheat_440.toml", "--json", *outs))
    expect(result["converged"], "the example has no solution")
    page = (own.folder / "report.html").read_text(encoding="utf-8")
    expect("<svg" in page and "省煤器" in page, "the page lacks its diagram or its Chinese")
    expect(zipfile.is_zipfile(own.folder / "report.xlsx"), "the workbook is damaged")


def check_new(own: Installation) -> None:
    own.run("cfbsim", "new", *NAMEPLATE, "--out=boiler.toml")
    result = json.loads(own.run("cfbsim", "run", "boiler.toml", "--json"))
    expect(result["converged"], "the new boiler has no solution")


def check_serve(own: Installation) -> None:
    with own.start("cfbsim", "serve", "boiler.toml", "--port=0") as server:
        watchdog = threading.Timer(PATIENCE, server.kill)
        watchdog.start()
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())
            expect(address, "serve gave no address")
            port = int(address[1])
            expect("<svg" in ask(port, "/"), "the live page lacks its diagram")
            expect(ask(port, "/live.js"), "the live page lacks its script")
            ask(port, "/view", {"controls": {"load": 80}})
            answer = ask(port, "/solve", {"set": {"operating.steam_flow": "200 t/h"}})
            expect(json.loads(answer)["converged"], "the server found no solution")
            server.send_signal(signal.SIGINT)
            expect(server.wait() == 0, "Ctrl-C did not end serve cleanly")
        finally:
            watchdog.cancel()
            server.kill()


def ask(port: int, route: str, body: object = None) -> str:
    with closing(HTTPConnection("127.0.0.1", port)) as client:
        client.request("POST" if body else "GET", route, body and json.dumps(body))
        answer = client.getresponse()
        text = answer.read().decode()
    expect(answer.status == 200, f"{route} gave {answer.status}: {text[:300]}")
    return text


def main() -> None:
    for source in (wheel, git_url):
        with tempfile.TemporaryDirectory(prefix="cfbsim-install-") as folder:
            own = Installation(Path(folder))
            tested = f"--constraint={ROOT / 'constraints.txt'}"
            own.run("pip", "install", "--quiet", tested, source(own))
            for check in (check_run, check_new, check_serve):
                check(own)
                print(f"{source.__name__}: {check.__name__} passed", flush=True)


if __name__ == "__main__":
    main()
