"""Reading a list pauses the cycle collector, which belongs to the calling program."""

import gc

import pytest

import queuectl


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_collector_is_left_as_it_was(is_enabled):
    (gc.enable if is_enabled else gc.disable)()
    try:
        queuectl.read_table([{"name": "P1", "wage": 20}], kind="people")
        assert gc.isenabled() is is_enabled
        with pytest.raises(queuectl.InputError, match="wage"):
            queuectl.read_table([{"name": "P1", "wage": "much"}], kind="people")
        assert gc.isenabled() is is_enabled
    finally:
        gc.enable()


def test_a_long_list_is_read_with_next_to_no_collections(tmp_path):
    path = tmp_path / "leave.csv"
    path.write_text("name,date\n" + "".join(f"P{n},2027-03-01\n" for n in range(5000)))
    queuectl.read_table(path, kind="requests")  # its imports may collect
    before = gc.get_stats()[0]["collections"]
    assert len(queuectl.read_table(path, kind="requests")) == 5000
    assert gc.get_stats()[0]["collections"] - before < 20
