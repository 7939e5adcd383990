"""Debian's headless Chromium, through its own driver. It can reach nothing but loopback."""

import base64
import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import urllib.request

from tests.support.tools import require
from tests.support.wire import eventually

PHONE, DESKTOP = 360, 1200

_SWITCHES = [
    "--headless",
    "--no-sandbox",  # it cannot start as root otherwise, and only ever sees our own page
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-features=MediaRouter,NetworkTimeServiceQuerying,OptimizationHints",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--hide-scrollbars",
    "--remote-debugging-pipe",
]


class Browser:
    def __enter__(self):
        for program in ("chromium", "chromedriver"):
            require(shutil.which(program), program)
        with contextlib.ExitStack() as cleanup:
            output = cleanup.enter_context(tempfile.TemporaryFile())
            driver = cleanup.enter_context(
                subprocess.Popen(["chromedriver", "--port=0"], stdout=output, process_group=0)
            )
            cleanup.callback(os.killpg, driver.pid, signal.SIGKILL)
            started = eventually(
                lambda: re.search(rb"fully on port (\d+)\.", os.pread(output.fileno(), 4096, 0)),
                "chromedriver's port",
            )
            self._url = f"http://127.0.0.1:{int(started[1])}/session"
            wanted = {
                "goog:chromeOptions": {"binary": shutil.which("chromium"), "args": _SWITCHES},
                "goog:loggingPrefs": {"browser": "SEVERE"},
            }
            self._url += "/" + self._call("", capabilities={"alwaysMatch": wanted})["sessionId"]
            cleanup.callback(self._call, "", "DELETE")
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_):
        self._cleanup.close()

    def open(self, url):
        self._call("/url", url="about:blank")
        self.errors()
        self._call("/url", url=url)

    def emulate(self, width, scheme="light"):
        metrics = {"width": width, "height": 740, "deviceScaleFactor": 1, "mobile": width < 600}
        self._devtools("Emulation.setDeviceMetricsOverride", **metrics)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self._devtools("Emulation.setEmulatedMedia", features=features)

    def evaluate(self, expression):
        return self._call("/execute/sync", script=f"return {expression}", args=[])

    def each(self, selector, expression):
        """The expression's value for each element `it` that matches."""
        elements = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.evaluate(f"{elements}.map(it => {expression})")

    def text(self, selector="body"):
        """What a person can see of it."""
        shown = self.each(selector, "it.checkVisibility() ? it.innerText : ''")
        return " ".join(" ".join(shown).split())

    def shows(self, text, selector="body"):
        eventually(lambda: text in self.text(selector), f"{text!r} in {selector}", patience=30)

    def errors(self):
        """Since the last call: exceptions, failed loads and breaches of the page's policy."""
        return [entry["message"] for entry in self._call("/se/log", type="browser")]

    def screenshot(self):
        page = self._devtools("Page.getLayoutMetrics")["cssContentSize"] | {"scale": 1}
        picture = self._devtools("Page.captureScreenshot", clip=page, captureBeyondViewport=True)
        return base64.b64decode(picture["data"])

    def _devtools(self, command, **parameters):
        return self._call("/goog/cdp/execute", cmd=command, params=parameters)

    def _call(self, path, method="POST", **body):
        request = urllib.request.Request(self._url + path, json.dumps(body).encode(), method=method)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(request, timeout=60) as response:
            return json.load(response)["value"]
