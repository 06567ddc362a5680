"""Workbooks in other formats than .xlsx, which must read as that does."""

import struct
import zipfile

import pytest

import queuectl
from queuectl import InputError
from tests.support import DATA

BOOKS = DATA / "rotas" / "workbooks"


def ods(path, *rows, more=""):
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows) + more
    with zipfile.ZipFile(path := path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f'<d><table:table table:name="S">{table}</table:table></d>')
    return path


def cell(shown, kind="string", **values):
    more = "".join(f' office:{name.replace("_", "-")}="{each}"' for name, each in values.items())
    opening = f'<table:table-cell office:value-type="{kind}"{more}>'
    comment = "<office:annotation><text:p>9</text:p></office:annotation>"
    return f"{opening}{comment}<text:p>{shown}</text:p></table:table-cell>"


HEADER = cell("calls") + cell("interval") + cell("service<text:s/>time")


def test_a_time_is_read_as_it_is_shown(tmp_path):
    def service(shown, value):
        row = cell(9, "float", value=9) + cell("1h") + cell(shown, "time", time_value=value)
        return 1 / queuectl.read(ods(tmp_path, HEADER, row))[0].service_rate

    assert service("04:30", "PT00H04M30S") == service("00:04:30", "PT00H04M30S") == 270
    with pytest.raises(InputError, match="4:00"):
        service("04:00", "PT04H00M00S")


def test_a_percentage_is_refused(tmp_path):
    row = cell("50%", "percentage", value=0.5) + cell("1h") + cell("4m")
    with pytest.raises(InputError, match="shows '50%'"):
        queuectl.read(ods(tmp_path, HEADER, row))


def test_a_formula_with_no_saved_value_is_refused():
    with pytest.raises(InputError, match="row 3: patience: is a formula that was never"):
        queuectl.read(BOOKS / "no-saved-value.ods", service_time="4m")


def test_a_shift_may_end_at_24():
    rows = queuectl.read_table(BOOKS / "ends-at-24.xls", kind="shifts")
    assert (rows["start"][-1], rows["length"][-1]) == ("16:00", "8h")


@pytest.mark.parametrize("name", ["far-corner.ods", "stray-cell.xls"])
def test_a_stray_cell_costs_nothing(name):
    assert queuectl.read_table(BOOKS / name)["arrivals"] == [100, 100]


@pytest.mark.parametrize(("rows", "columns"), [(10**6, 16000), (10**12, 1), (1, 10**12)])
def test_a_few_bytes_that_stand_for_too_many_cells_are_refused(rows, columns, tmp_path):
    cells = cell("x").replace(">", f' table:number-columns-repeated="{columns}">', 1)
    more = f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'
    with pytest.raises(InputError, match="limit"):
        queuectl.read(ods(tmp_path, HEADER, more=more))


def xlsb(path, rows, merged=()):
    def record(code, data=b""):
        return (
            bytes([code] if code < 128 else [code % 128 + 128, code // 128])
            + bytes([len(data)])
            + data
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for number, cells in rows.items():
        sheet += record(0, struct.pack("<I", number) + bytes(21))
        for column, text in cells.items():
            place = struct.pack("<II", column, 0)
            sheet += record(3, place + b"\x2a") if text is None else record(6, place + wide(text))
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *each)) for each in merged)
    book = record(131) + record(156, bytes(8) + wide("r1") + wide("S")) + record(144) + record(132)
    link = '<Relationships><Relationship Id="r1" Target="worksheets/s.bin"/></Relationships>'
    with zipfile.ZipFile(path := path / "book.xlsb", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/s.bin", sheet + record(130))
    return path


def test_a_binary_workbook_keeps_its_merged_cells_and_errors(tmp_path):
    rows = {0: {0: "name", 1: "max_hours"}, 1: {0: "P1", 1: "16"}, 2: {0: "P2"}}
    merged = queuectl.read_table(xlsb(tmp_path, rows, [(1, 2, 1, 1)]), kind="people")
    assert merged["max_hours"] == [16, 16]
    with pytest.raises(InputError, match="row 3: max_hours"):
        queuectl.read_table(xlsb(tmp_path, rows | {2: {0: "P2", 1: None}}), kind="people")
    with pytest.raises(InputError, match="past the limit"):
        queuectl.read_table(xlsb(tmp_path, rows | {10**6: {16000: "x"}}), kind="people")
