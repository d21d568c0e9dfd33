"""The same little railway in the formats of other programs."""

import json


def qetrc_rows(*rows):
    return [dict(zip(("zhanming", "ddsj", "cfsj"), row.split(), strict=True)) for row in rows]


_STEP = {"fazhan": "Ash", "daozhan": "Birch"}
QETRC = json.dumps(
    {
        "line": {
            "name": "Main",
            "stations": [
                {"zhanming": "Ash", "licheng": 0},
                {"zhanming": "Birch", "licheng": 8.5},
                {"zhanming": "Cedar", "licheng": 20, "prevSingle": True},
            ],
            "rulers": [
                {"name": "Goods", "nodes": [_STEP | {"interval": 500, "start": 60, "stop": 30}]}
            ],
            "forbid": {"different": False, "nodes": [_STEP | {"begin": "02:00", "end": "04:00"}]},
        },
        "trains": [
            {
                "checi": ["1", "1", ""],
                "type": "Fast",
                "timetable": qetrc_rows(
                    "Ash 23:50:00 23:50:00",
                    "Birch::East 23:59:00 00:01:00",
                    "Cedar 00:10:00 00:10:00",
                ),
            },
            {
                "checi": ["2", "", "2"],
                "type": "Fast",
                "timetable": qetrc_rows("Cedar 06:00 06:00", "Ash 06:20 06:20", "Far 07:00 07:00"),
            },
        ],
        "circuits": [{"name": "Unit", "order": [{"checi": "1"}, {"checi": "2"}]}],
    },
    indent=1,
)

OUDIA = (
    "FileType=OuDia.1.02 Rosen. Rosenmei=Main Eki. Ekimei=Ash . Eki. Ekimei=Birch . "
    "Eki. Ekimei=Cedar . Ressyasyubetsu. Syubetsumei=Fast DiagramSenColor=00D08020 . "
    "Dia. DiaName=Weekday Kudari. Ressya. Syubetsu=0 Ressyabangou=1 "
    "EkiJikoku=1;2350,1;2359/001,1;010/ . . "
    "Nobori. Ressya. Syubetsu=0 Ressyabangou=2 EkiJikoku=1;600,2,1;620/ . . . "
    "Dia. DiaName=Sunday Kudari. Ressya. Ressyabangou=9 EkiJikoku=1;900,1;910/ . . . . "
).replace(" ", "\n")

SHEET = "km;Station;1;3\n0;Ash;23:50;8:00\n8,5;Birch;23:59/0:01;8:10\n20;Cedar;0:10;8:20\n"
