import signal

import pytest

pytest.register_assert_rewrite("tests.oracle", "tests.support")

# A suite that is started in the background has Ctrl-C ignored, and would pass that on to commands.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a new file, and return its path."""

    def write(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def cli(capsys):
    """The command, run in this process."""
    from tests.support import in_process

    return lambda *parts, status=0: in_process(capsys, *parts, status=status)
