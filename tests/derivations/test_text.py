import codecs

import pytest

from lqproof.derivations.errors import InputError
from lqproof.derivations.text import decode, read_text

TEXT = "scalar ρ, σ  # Größe\nclaim c: ρ·σ ≤ 1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_ending_gives_the_same_text(encoding, mark, ending):
    assert decode((mark + TEXT.replace("\n", ending)).encode(encoding), "f") == TEXT


def test_a_windows_code_page_keeps_its_quotes_and_dashes():
    assert decode("A’ – B  # café".encode("cp1252"), "f") == "A’ – B  # café"


@pytest.mark.parametrize(
    "data",
    [codecs.BOM_UTF16_LE + b"a\0b", codecs.BOM_UTF8 + b"\xff", b"%PDF-1.5 and much more\0", b"\0" * 64],
)
def test_damaged_and_binary_files_are_refused(data):
    with pytest.raises(InputError, match=r"^f: .*UTF-8"):
        decode(data, "f")


def test_files_that_cannot_be_read_say_why(tmp_path):
    (tmp_path / "big").write_text("x" * 11)
    assert read_text(tmp_path / "big", 11) == "x" * 11
    for name, cause in [("big", "limit of 10 bytes"), ("absent", "no such file"), ("", "directory")]:
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, 10)
