import os
import sys
import threading

import pytest

from replacement_core.errors import InputError
from replacement_core.io.tables import read_table
from replacement_core.io.tables.text import printable, read_text
from replacement_core.messages import brief

TEXT = "âge,état\n12,défaillance\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a", limit_bytes=999) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"), [("время;статус\n1;отказ", "cp1251"), ("時間,状態\n1,故障", "cp932")]
)
def test_other_code_pages_are_detected(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a", limit_bytes=999) == text


@pytest.mark.parametrize(
    "text",
    ["id,cost\na,£900\nb,£18", "Cost (£),Temp °C\n1,2", "id,cost\na,£1 200\nRené,£5k", "£\n1"],
)
def test_a_western_sign_is_no_other_script(tmp_path, text):
    (tmp_path / "a").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "a", limit_bytes=999) == text


def test_western_text_needs_no_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "charset_normalizer", None)
    (tmp_path / "a").write_bytes(TEXT.encode("cp1252"))
    assert read_text(tmp_path / "a", limit_bytes=999) == TEXT


def test_a_named_encoding_wins(tmp_path):
    (tmp_path / "a").write_bytes("Łódź".encode("cp1250"))
    assert read_text(tmp_path / "a", limit_bytes=999, encoding="cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("missing", {}, "no such file"),
        (".", {}, "is a folder"),
        ("a", {"limit_bytes": 3}, "limit of 3 bytes"),
        ("a", {"encoding": "klingon"}, "unknown encoding"),
        ("a", {"encoding": "utf-8"}, "not readable as utf-8"),
        ("a", {}, "not a text file"),
    ],
)
def test_refusals_name_the_cause(tmp_path, name, options, message):
    (tmp_path / "a").write_bytes(b"abc\xe9\0\0def")
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name, **{"limit_bytes": 999, **options})


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_that_reports_a_size_is_read_to_its_end(tmp_path, monkeypatch):
    def stat(path, **options):  # as macOS does: the bytes that are waiting
        status = list(os.stat(path, **options))  # noqa: PTH116
        return os.stat_result([*status[:6], 16, *status[7:]])

    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["hours\n" + "7\n" * 999], daemon=True).start()
    monkeypatch.setattr(type(pipe), "stat", stat)
    assert len(read_table(pipe)) == 999


def test_a_fence_round_the_table_goes_and_one_inside_a_cell_stays(tmp_path):
    (path := tmp_path / "a.csv").write_text('```csv\nid,note\n1,"log:\n```\nE42\n```\nend"\n```\n')
    assert [list(cells) for cells in read_table(path).columns] == [
        ["1"],
        ["log:\n```\nE42\n```\nend"],
    ]


def test_a_space_is_shown_as_it_is_and_a_control_is_spelt_out():
    assert printable("a\xa0b\u3000c\x1b\u202e") == "a\xa0b\u3000c\\x1b\\u202e"
    assert brief("a\xa0b\\xa0\x1b") == "'a\xa0b\\\\xa0\\x1b'"
