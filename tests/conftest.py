import pytest

pytest.register_assert_rewrite("tests.oracle", "tests.support")


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a new file, and return its path."""

    def write(content, name="input.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
