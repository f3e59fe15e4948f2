import pytest

from solvers.errors import InputError
from solvers.files.load import open_market


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Opens text or bytes as the file "in", whose name says nothing of its format."""
    monkeypatch.chdir(tmp_path)

    def opened(content, supply=None, *, supply_file=None, assume=None):
        for name, data in (("in", content), ("supply", supply_file)):
            if data is not None:
                (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return open_market("in", supply, supply_file and "supply", assume=assume)

    return opened


@pytest.fixture
def refusal(opened):
    """The message with which the file is refused."""

    def refusal(*arguments, **keywords):
        with pytest.raises(InputError) as caught:
            opened(*arguments, **keywords)
        return str(caught.value)

    return refusal
