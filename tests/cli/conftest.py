import logging
import signal
from subprocess import CompletedProcess

import pytest

from bridge.cli.main import main


@pytest.fixture
def invoke(capsys):
    """Like `call`, but in this process, which spares each case the start of an interpreter."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as end:
            status = end.code
        return CompletedProcess(arguments, status, *capsys.readouterr())

    handler = signal.getsignal(signal.SIGTERM)
    levels = {name: logging.getLogger(name).level for name in ("bridge", "can")}
    yield run
    signal.signal(signal.SIGTERM, handler)
    for name, level in levels.items():
        logging.getLogger(name).setLevel(level)
