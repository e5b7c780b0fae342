import random

import pytest

from femhf.errors import InputError
from femhf.io.textfile import clean_text, parse_number, read_text

TEXT = "2\nWasserstoff, Abstand in Å\nH 0 0 0\nH 0 0 -0.74\n"
ENCODINGS = "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1252"


@pytest.mark.parametrize("encoding", ENCODINGS.split())
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "h2.xyz"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


def test_a_named_code_page_is_used(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes("шаг;энергия\n".encode("cp1251"))
    assert read_text(path, "cp1251") == "шаг;энергия\n"
    with pytest.raises(InputError, match="unknown encoding"):
        read_text(path, "cyrilic")


def test_text_pasted_from_a_pdf_is_made_plain():
    assert clean_text("\ufb01ne\u00a0\u22121.5\u200b\u2009\u20132\u00ad\x1a") == "fine -1.5 -2"
    assert clean_text("10³") == "10³"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04abc", "spreadsheet"),
        (b"h,e\n1,2\n\x00\x00\x00", "line 3 holds binary data"),
        ("abc".encode("utf-16")[:-1], "cut short"),
        (random.Random(0).randbytes(500), "not a text file"),
    ],
    ids=["xlsx", "zeros", "truncated", "random"],
)
def test_binary_files_are_refused(tmp_path, content, cause):
    path = tmp_path / "input"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(path)


def test_missing_files_and_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"no such file.*absent"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


@pytest.mark.parametrize(
    "text",
    ["-0.0015", " -1.5e-3 ", "-1.5D-03", "-.15d-2", "−1.5×10⁻³", "-1.5 x 10^-3", "-1.5*^-3"],
)
def test_spellings_of_a_number(text):
    assert parse_number(text) == -0.0015


def test_fortran_drops_the_letter_of_a_three_digit_exponent():
    assert parse_number("0.25-100") == 0.25e-100


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_0", "1,5", "1.2.3", "1-100", "10³"])
def test_what_is_not_a_finite_number(text):
    with pytest.raises(ValueError, match="number"):
        parse_number(text)


def test_any_float_survives_being_written():
    generator = random.Random(1)
    for _ in range(300):
        value = generator.uniform(-1, 1) * 10.0 ** generator.randint(-200, 200)
        assert parse_number(repr(value)) == value
        assert parse_number(f"{value:.17E}".replace("E", "D").replace("-", "−")) == value
