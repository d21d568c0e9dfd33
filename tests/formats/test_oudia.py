import pytest

from tests.data import opened as opened_data
from tests.formats.samples import OUDIA
from tests.formats.sheets.test_sheets import trains
from tests.formats.test_exchange import TRAINS, opened

TRACKS = "EkiTrack2Cont. EkiTrack2. TrackName=a . EkiTrack2. TrackName=b . . DownMain=1 UpMain=2"


def timetable(tmp_path, down, up, head="EnableOperation=2"):
    def blocks(trains):
        return " ".join(f"Ressya. Ressyabangou={each} ." for each in trains)

    stations = " ".join(f"Eki. Ekimei={name} {TRACKS} ." for name in ("Ash", "Birch", "Cedar"))
    text = (
        f"FileType=OuDiaSecond.1.13 Rosen. {head} {stations} "
        f"Dia. Kudari. {blocks(down)} . Nobori. {blocks(up)} . . . "
    )
    return opened(tmp_path, text.replace(" ", "\n"))


def links(project):
    number, name = {t.id: t.number for t in project.trains.values()}, project.network.name
    return {
        (number[k.first], number[k.second], name(k.station), k.days_later) for k in project.links
    }


def test_a_set_goes_to_the_next_train_on_its_track_after_any_shunt_and_overnight(tmp_path):
    down = [
        "1 EkiJikoku=1;800$0,2,1;820/$0 Operation0B=5/$ Operation2A=5/$0",
        "3 EkiJikoku=1;805$1,2,1;825/$0 Operation0B=3/800$ Operation2A=0/1$826/$0,5/$0",
    ]
    up = [
        "2 EkiJikoku=1;830$1,2,1;850/$1 Operation0B=5/$ Operation2A=3/900$",
        "4 EkiJikoku=1;840$0,2,1;900/$0 Operation0B=5/$ Operation2A=5/$0",
    ]
    project = timetable(tmp_path, down, up)
    assert links(project) == {("3", "2", "Cedar", 0), ("1", "4", "Cedar", 0), ("4", "1", "Ash", 1)}
    assert not any(link.assumed for link in project.links)
    assert all(link.assumed for link in timetable(tmp_path, down, up, head="").links)


def test_an_older_file_gives_workings_by_number_and_tracks_in_a_row_of_their_own(tmp_path):
    down = ["1 EkiJikoku=1;800,2,1;820/ RessyaTrack=0,0,2 OperationNumber=A"]
    up = [f"{n} EkiJikoku=1;{n}30,2,1;{n}50/ OperationNumber=A" for n in (8, 9)]
    project = timetable(tmp_path, down, up, head="")
    assert links(project) == {("1", "8", "Cedar", 0)}
    assert any("do not meet: 8 → 9" in note for note in project.notes)
    assert project.trains[1].calls.tracks == ("a", "a", "b")


def test_the_sample_links_portions_that_are_detached_and_attached():
    found = {link[:2] for link in links(opened_data("oudia/second-sample2.oud2"))}
    # The set that 001 takes from the depot as number 2 returns there from 101, and so on.
    assert {("001", "101"), ("102", "002"), ("010", "210"), ("010", "210X")} <= found


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("2359/001", "2375/001", 'The cell of train 1 at Birch is left out: "2375" is not a time'),
        ("1;2359/001", "stop", '"stop" is no stop or pass'),
        ("1;010/", "1;010/,1;020", "Train 1 has cells beyond the last station"),
        ("Rosenmei=Main", "Rosenmei", "open or close no block: 3"),
    ],
)
def test_one_bad_value_is_left_out_and_named(tmp_path, old, new, note):
    project = opened(tmp_path, OUDIA.replace(old, new))
    assert any(note in each for each in project.notes)
    assert trains(project)["2"] == TRAINS["2"] and trains(project)["1"].endswith("Cedar 24:10")
