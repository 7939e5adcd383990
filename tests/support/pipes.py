import contextlib
import fcntl
import os


@contextlib.contextmanager
def full_pipe():
    """Both ends of a pipe on which the next write blocks."""
    reading, writing = os.pipe()
    try:
        os.write(writing, b"\n" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
        yield reading, writing
    finally:
        os.close(reading)
        os.close(writing)
