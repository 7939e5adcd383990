import re
import subprocess

from tests.support.command import COMMAND, call
from tests.support.monitor import get
from tests.support.wire import Terminal, eventually


def test_tells_its_story_in_plain_lines():
    result = call("demo", "--duration", "10", "--listen", "off")
    assert result.returncode == 0
    story = "healthy battery.*cable is pulled.*limits are zero.*charge limit 0 A.*has recovered"
    assert re.search(story, result.stdout, re.DOTALL)
    assert "\x1b" not in result.stdout


def test_shows_both_ends_on_a_terminal_and_stops_on_a_signal(monkeypatch):
    class Screen(Terminal):
        shown = b""

        def consume(self, pending):
            self.shown += pending
            return b""

    monkeypatch.setenv("TERM", "xterm")
    with Screen() as screen, open(screen.path, "w") as terminal:  # noqa: PTH123
        demo = subprocess.Popen([COMMAND, "demo", "--listen", "127.0.0.1:0"], stdout=terminal)
        try:
            eventually(lambda: b"35E 50594c4f4e202020" in screen.shown, "the frames")
            url = eventually(lambda: re.search(rb"Status page: (\S+/)", screen.shown), "the page")
            assert b"<title>bms-bridge" in get(url[1].decode(), "/").body
        finally:
            demo.terminate()
        assert demo.wait(15) == 0
    assert all(word in screen.shown for word in (b"Battery", b"Inverter", b"100.0 A", b"\x1b[?25h"))
