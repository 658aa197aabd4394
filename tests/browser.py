"""Opens a page in headless Chromium, and reports what it drew, logged and asked for."""

import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_browser = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="chromium is not on PATH"
)

# Runs after the page's own scripts. Its policy turns any request into a logged violation.
PROBE = """<script>setTimeout(() => {
  const marks = ".point, .js-line, .sankey-link, .bars path, .waterfalllayer path";
  const drawn = [...document.querySelectorAll(".chart")].map(c => c.querySelectorAll(marks).length);
  const requests = performance.getEntriesByType("resource").length;
  const overflow = document.documentElement.scrollWidth - document.documentElement.clientWidth;
  console.log(`PROBE ${drawn.join(",")};${requests};${overflow};${document.querySelectorAll("img, a").length}`);
}, 1500)</script>"""


def chromium(profile, *own_flags):
    """The command for a headless Chromium that asks nothing of the network by itself."""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    every = [*flags.split(), *own_flags, f"user-data-dir={profile}"]
    return [CHROMIUM, *(f"--{flag}" for flag in every)]


def open_page(path, width=None):
    probed = path.with_name(f"probed-{path.name}")
    probed.write_text(path.read_text(encoding="utf-8") + PROBE, encoding="utf-8")
    if width:  # Chromium's own window cannot be as narrow as a phone
        frame = f'<iframe src="{probed.name}" width="{width}" height="800"></iframe>'
        probed = path.with_name(f"framed-{path.name}")
        probed.write_text(frame, encoding="utf-8")
    flags = "enable-logging=stderr", "virtual-time-budget=5000", "dump-dom"
    command = chromium(path.parent / "profile", *flags)
    done = subprocess.run(
        [*command, probed.as_uri()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        timeout=120,
    )
    console = re.findall(r':CONSOLE.*?\] "(.*)", source', done.stderr)
    (probe,) = [line for line in console if line.startswith("PROBE ")]
    drawn, requests, overflow, markup = probe.removeprefix("PROBE ").split(";")
    return SimpleNamespace(
        marks_by_chart=[int(count) for count in drawn.split(",") if count],
        requests=int(requests),
        overflow=int(overflow),
        markup=int(markup),
        console=[line for line in console if line != probe],
    )


def assert_draws(path, charts):
    page = open_page(path)
    assert len(page.marks_by_chart) == charts
    assert min(page.marks_by_chart) > 0
    assert (page.console, page.requests, page.overflow, page.markup) == ([], 0, 0, 0)
