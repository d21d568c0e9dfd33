"""Invented NeTEx deliveries. 2026-06-01 is a Monday."""

STOPS = ("Ash", "Birch", "Cedar", "Dale", "Elm")


def tag(name, *content, **attributes):
    marks = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{marks}>{''.join(map(str, content))}</{name}>"


def ref(name, key):
    return f'<{name}Ref ref="{key}"/>'


def delivery(*objects):
    frame = tag("CompositeFrame", tag("frames", tag("GeneralFrame", tag("members", *objects))))
    root = tag(
        "PublicationDelivery", tag("dataObjects", frame), xmlns="http://www.netex.org.uk/netex"
    )
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + root


def period(key="June", first="2026-06-01", last="2026-06-30", bits=""):
    dates = tag("FromDate", f"{first}T00:00:00") + tag("ToDate", f"{last}T00:00:00")
    if bits:
        return tag("UicOperatingPeriod", dates, tag("ValidDayBits", bits), id=key)
    return tag("OperatingPeriod", dates, id=key)


def day_type(key, weekdays="", *assignments):
    """An assignment is a date or a period's id, with "-" before it to take it out."""
    text = tag(
        "DayType", tag("properties", tag("PropertyOfDay", tag("DaysOfWeek", weekdays))), id=key
    )
    for each in assignments:
        when = each.lstrip("-")
        what = tag("Date", when) if when[0].isdigit() else ref("OperatingPeriod", when)
        available = tag("isAvailable", "false") if each[0] == "-" else ""
        text += tag("DayTypeAssignment", what, ref("DayType", key), available)
    return text


def shared(stops=STOPS):
    """Stop points, the line R1, its operator, and the day type "daily" for June."""
    operator = tag("Name", "Wend Rail") + tag("ContactDetails", tag("Url", "https://example.org"))
    line = tag("Name", "Wend line") + tag("TransportMode", "rail") + tag("PublicCode", "R1")
    return "".join(
        [
            tag("DefaultLocale", tag("TimeZone", "Europe/Oslo")),
            tag("Operator", operator, id="O"),
            tag("Line", line, ref("Operator", "O"), id="L"),
            *(tag("ScheduledStopPoint", tag("Name", name), id=name) for name in stops),
            period(),
            day_type("daily", "", "June"),
        ]
    )


def journey(number, calls, *more, days=("daily",), key=None):
    """A journey and its pattern. `calls` are like "Ash 08:00, Birch 23:59-00:01+1, Cedar"."""
    key, points, times = key or number, "", ""
    for order, (stop, *given) in enumerate(map(str.split, calls.split(", ")), 1):
        point = f"{key}-{order}"
        points += tag(
            "StopPointInJourneyPattern", ref("ScheduledStopPoint", stop), id=point, order=order
        )
        clocks = ""
        for end, time in zip(("Arrival", "Departure"), "".join(given).split("-"), strict=False):
            clock, _, offset = time.partition("+")
            clocks += tag(f"{end}Time", f"{clock}:00") if clock else ""
            clocks += tag(f"{end}DayOffset", offset) if offset else ""
        times += tag("TimetabledPassingTime", ref("StopPointInJourneyPattern", point), clocks)
    pattern = tag("JourneyPattern", tag("pointsInSequence", points), id=f"P{key}")
    own = (tag("PrivateCode", number), *more, tag("dayTypes", *(ref("DayType", d) for d in days)))
    refs = ref("JourneyPattern", f"P{key}") + ref("Line", "L")
    return f"{pattern}\n" + tag("ServiceJourney", *own, refs, tag("passingTimes", times), id=key)


def dated(key, date, alteration="planned"):
    own = (
        tag("ServiceAlteration", alteration)
        + ref("ServiceJourney", key)
        + ref("OperatingDay", date)
    )
    day = tag("OperatingDay", tag("CalendarDate", date), id=date)
    return day + tag("DatedServiceJourney", own, id=f"{key}/{date}")


def interchange(first, second, stop, kind="StaySeated"):
    ends = ref("FromPoint", stop) + ref("FromJourney", first) + ref("ToJourney", second)
    return tag("ServiceJourneyInterchange", tag(kind, "true"), ends, id=f"{first}>{second}")


def stop_place(name, latitude, quays):
    """A stop place, and for each stop point in `quays` a quay with that platform."""
    centroid = tag("Centroid", tag("Location", tag("Longitude", 10), tag("Latitude", latitude)))
    own = (tag("Quay", tag("PublicCode", code), id=f"Q{point}") for point, code in quays.items())
    return tag(
        "StopPlace", tag("Name", name), centroid, tag("quays", *own), id=f"S{latitude}"
    ) + "".join(
        tag("PassengerStopAssignment", ref("ScheduledStopPoint", point), ref("Quay", f"Q{point}"))
        for point in quays
    )


def service_link(start, end, metres, line=""):
    drawn = tag("LineString", tag("posList", line)) if line else ""
    ends = ref("FromPoint", start) + ref("ToPoint", end)
    return tag("ServiceLink", tag("Distance", metres), drawn, ends, id=f"{start}-{end}")


def sample():
    """A small valid delivery with most kinds of object."""
    return delivery(
        shared(),
        stop_place("Ash", 60, {"Ash": "1"}),
        service_link("Ash", "Birch", 1100, "60 10 60.005 10 60.01 10"),
        period("bits", bits="1101"),
        day_type("some", "Weekdays", "bits", "-2026-06-02"),
        journey("1", "Ash 23:40, Birch 23:50-23:55, Cedar, Dale 00:15+1"),
        journey("2", "Elm 23:30, Birch 23:52", days=["some"]),
        journey("3", "Dale 06:00, Ash 06:30", days=[]),
        journey("4", "Ash 07:00, Elm 07:30", ref("Block", "B")),
        dated("3", "2026-06-02"),
        dated("1", "2026-06-03", "cancellation"),
        interchange("2", "1", "Birch"),
        tag("Block", tag("journeys", ref("ServiceJourney", "3")), id="B"),
    ).encode()
