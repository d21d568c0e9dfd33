"""Small GTFS feeds. Stops A to D lie in a row on the equator, 0.05° or 5.56 km apart."""

from railgui.formats import registry
from railgui.formats.common.options import ReadOptions
from railgui.model.timetable.timeline import trains_of_the_day

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
STOPS = """\
stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code
A,Ash,0,10.00
B,Birch,0,10.05
C,Cedar,0,10.10
D,Dale,0,10.15
"""
LOCAL = "A 8:00, B 8:10-8:11, C 8:20-8:21, D 8:30"


def feed(*trips, **files):
    """Return a feed's files. A trip is its calls, or (calls, "route,service,block,shape")."""
    listed = "trip_id,route_id,service_id,block_id,shape_id\n"
    times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    for number, trip in enumerate(trips, 1):
        calls, fields = (trip, "R,S") if isinstance(trip, str) else trip
        listed += f"{number},{fields}\n"
        for sequence, call in enumerate(calls.split(", "), 1):
            stop, _, when = call.partition(" ")
            arrival, _, departure = when.partition("-")
            cells = [time and f"{time}:00" for time in (arrival, departure or arrival)]
            times += f"{number},{','.join(cells)},{stop},{sequence}\n"
    usual = {
        "routes": "route_id,route_short_name,route_type\nR,Local,2\nX,Express,106\nU,Bus,3\n",
        "calendar": WEEK + "S,1,1,1,1,1,0,0,20250106,20250131\n",
        "stops": STOPS,
        "trips": listed,
        "stop_times": times,
    }
    return {f"{name}.txt": text for name, text in (usual | files).items() if text is not None}


def read(folder, files, **options):
    """Write `files` into `folder`, and read that."""
    for name, text in files.items():
        # Some file systems flush to the disk when a file is overwritten, which is slow.
        (folder / name).unlink(missing_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return registry.read(folder, ReadOptions(**options))


def route(project, number):
    """List a train's stations, with those whose time is estimated in brackets."""
    names = ((project.network.name(c.station), c) for c in project.find_train(number).calls)
    return " ".join(f"({name})" if call.estimated else name for name, call in names)


def numbers(project):
    return [train.number for train in trains_of_the_day(project)]


def report(project):
    return "\n".join(project.notes)
