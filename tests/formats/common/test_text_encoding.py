"""Tests of guessing and of choosing the encoding of text files."""

import pytest

from railgui import api
from railgui.formats.common.text.text_encoding import Decoder
from railgui.formats.registry import survey
from tests.formats.samples import OUDIA


def timetable(names):
    rows = (f"1;{name};8:{n}0;8:{n}1\n" for n, name in enumerate(names))
    return "train;station;arrival;departure\n" + "".join(rows)


def names_in(project):
    return [station.name for station in project.network.stations]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "北京 保定 邯郸"),
        ("gbk", "成都 德阳"),
        ("big5", "台北 板橋 桃園"),
        ("big5", "花蓮 吉安"),
        ("shift_jis", "東京 品川 横浜"),
        ("euc_jp", "東京 しながわ 横浜"),
        ("euc_kr", "서울 대전 부산"),
        ("euc_kr", "광명 천안아산"),
        ("cp1250", "Łódź Kraków"),
        ("cp1250", "Plzeň Přerov Děčín"),
        ("cp1250", "Győr Pécs"),
        ("cp1252", "Nîmes Béziers Sète"),
        ("cp1252", "Tønsberg Bodø Ål"),
        ("cp1252", "Köln Bonn"),
        ("cp1252", "Logroño Cádiz"),
        ("cp1257", "Rīga Cēsis Krāslava"),
        ("cp1254", "Eskişehir Polatlı"),
        ("cp1251", "ТУЛА ОРЕЛ"),
        ("koi8_r", "Москва Тверь"),
        ("cp866", "Москва Тверь"),
        ("cp1253", "Αθήνα Λάρισα"),
        ("cp1255", "חיפה עכו נהריה"),
        ("cp874", "อยุธยา ลพบุรี"),
    ],
)
def test_a_few_names_show_their_code_page(encoding, names):
    text, notes = timetable(names.split()), []
    assert Decoder(notes).open("a.csv", text.encode(encoding)).read() == text
    assert "(--encoding)" in notes[0]


def test_a_chosen_encoding_replaces_the_guess(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(timetable(["Ćuprija", "Niš"]).encode("cp852"))
    project = api.open(path, encoding="cp852")
    assert names_in(project) == ["Ćuprija", "Niš"]
    assert not any("UTF-8" in note for note in project.notes)
    with pytest.raises(api.InputError, match="row 2: The text is not in ascii"):
        api.open(path, encoding="ascii")
    for name in ("klingon", "hex"):
        with pytest.raises(api.InputError, match="no known encoding"):
            api.open(path, encoding=name)


def test_oudia_takes_a_chosen_encoding_and_asks_unless_it_is_shift_jis(tmp_path):
    (path := tmp_path / "a.oud").write_bytes(OUDIA.replace("Ash", "北京南").encode("gbk"))
    assert survey(path).code_pages[0] == "gb18030"
    assert names_in(api.open(path, encoding="gbk"))[0] == "北京南"
    path.write_bytes(OUDIA.replace("Ash", "東京").encode("cp932"))
    assert isinstance(survey(path), list)


def test_a_damaged_character_does_not_refuse_the_file(tmp_path):
    content = timetable(["北京南", "天津南", "X"]).encode().replace(b"X", b"X\xff")
    (path := tmp_path / "a.csv").write_bytes(content)
    project = api.open(path)
    assert names_in(project) == ["北京南", "天津南", "X\ufffd"]
    assert project.notes[0].startswith("a.csv, row 4: Damaged characters")
