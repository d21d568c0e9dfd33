"""Invented CIF extracts. 2026-06-01 is a Monday."""

NAMES = {"ASH": "ASH", "BIRCHJN": "BIRCH JN", "CEDAR": "CEDAR", "DALE": "DALE", "ELM": "ELM"}


def header(kind="F", date="010626"):
    return [f"HDTPS.UDFROC1.PD260601{date}2200DFROC1BDFROC1A{kind}A{date}010627"]


def tiplocs(names=NAMES):
    return [f"TI{tiploc:7}00123400A{name:26}12345" for tiploc, name in names.items()]


def schedule(uid, calls, headcode="1A01", stp="P", dates="260601260630", days="1111111", **more):
    """`calls` are like "ASH 0800 #1, BIRCHJN /0805H, CEDAR 0810-0811 =FL +2, DALE 0820".

    That gives a platform after #, a pass after /, a line code after = and an allowance after +.
    """
    kind, transaction = more.get("kind", "PXX"), more.get("transaction", "N")
    lines = [f"BS{transaction}{uid}{dates}{days} {kind}{headcode}".ljust(79) + stp]
    lines += [f"BX         {more.get('operator', 'GW')}Y"] if calls else []
    parts = calls.split(", ") if calls else []
    for at, part in enumerate(parts):
        tiploc, times, *marks = part.split()
        platform, line, spare = (next((m[1:] for m in marks if m[0] == c), "") for c in "#=+")
        if at == 0:
            lines.append(f"LO{tiploc:8}{times:5}0000{platform:3}{line:3}{spare:4}TB")
        elif at == len(parts) - 1:
            lines.append(f"LT{tiploc:8}{times:5}0000{platform:3}   TF")
        else:
            stop, _, passing = times.partition("/")
            arrival, _, departure = stop.partition("-")
            fields = f"{arrival:5}{departure:5}{passing:5}00000000{platform:3}{line:6}"
            lines.append(f"LI{tiploc:8}{fields}{'T' if stop else '':12}{spare:2}")
    return lines


def association(main, other, kind, tiploc, stp="P", dates="260601260630", transaction="N"):
    return [f"AA{transaction}{main}{other}{dates}1111111{kind:3}{tiploc:9}TP".ljust(79) + stp]


def text(*records, start=None):
    lines = [*(start or header() + tiplocs()), *(line for each in records for line in each), "ZZ"]
    return "".join(f"{line:80}\n" for line in lines)


def sample():
    """A small valid extract with every kind of schedule and association."""
    through = "ASH 2340 #1 =FL, BIRCHJN /2345H +1, CEDAR 2355-0005 #2, DALE 0015"
    return text(
        association("C00001", "C00002", "JJS", "CEDAR"),
        association("C00001", "C00003", "NPN", "DALE"),
        association("C00001", "C00004", "VVN", "CEDAR"),
        association("C00001", "C00002", "", "CEDAR", "C", "260603260603"),
        schedule("C00001", through),
        schedule("C00001", through.replace("0015", "0018"), stp="O", dates="260608260609"),
        schedule("C00001", "", "", "C", "260610260610"),
        schedule("C00002", "ELM 2335, CEDAR 2350 #2", "1B02"),
        schedule("C00003", "DALE 0100, BIRCHJN /0120, ASH 0130", "5A03", "N", kind="1EE"),
        schedule("C00004", "CEDAR 0010, ELM 0025", "2C04"),
        schedule("C00005", "ASH 0900, ELM 1000", "0B00", kind="BBS"),
    ).encode()
