"""Takes the manual's picture of the status page, from the demo."""

from tests.support.command import ROOT, Running
from tests.support.monitor import page_url
from tests.support.peers.browser import Browser

if __name__ == "__main__":
    with Browser() as browser, Running("demo", "--duration=60", "--listen=127.0.0.1:0") as demo:
        browser.emulate(1000)
        browser.open(page_url(demo))
        browser.shows("Charging at 40.0 A, of 100.0 A")
        # The events would only repeat the demo's story, with the names of its pseudo-terminals.
        browser.evaluate("document.getElementById('history').style.display = 'none'")
        (ROOT / "docs/status-page.png").write_bytes(browser.screenshot())
