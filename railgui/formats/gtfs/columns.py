"""The files and columns of a feed that are read. The import report names any others."""

from railgui.model.clock import WEEKDAYS

WEEKS = ("service_id", *map(str.lower, WEEKDAYS), "start_date", "end_date")
DATES = ("service_id", "date", "exception_type")
AGENCY = ("agency_id", "agency_name", "agency_url", "agency_lang", "agency_phone")
SHAPES = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
FREQUENCIES = ("trip_id", "start_time", "end_time", "headway_secs")
# Not in the reference, but some feeds add one of them to trips.txt.
TRAIN_NUMBERS = ("train_number", "train_no", "train_id", "trip_number")

READ = {
    "agency.txt": (*AGENCY, "agency_timezone"),
    "calendar.txt": WEEKS,
    "calendar_dates.txt": DATES,
    "frequencies.txt": FREQUENCIES,
    "routes.txt": (
        *("route_id", "agency_id", "route_short_name", "route_long_name"),
        *("route_type", "route_color"),
    ),
    "shapes.txt": (*SHAPES, "shape_dist_traveled"),
    "stop_times.txt": (
        *("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"),
        *("pickup_type", "drop_off_type", "timepoint", "shape_dist_traveled"),
    ),
    "stops.txt": (
        *("stop_id", "stop_name", "stop_lat", "stop_lon"),
        *("location_type", "parent_station", "platform_code"),
    ),
    "transfers.txt": (
        *("from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id"),
        *("transfer_type", "min_transfer_time"),
    ),
    "trips.txt": (
        *("route_id", "service_id", "trip_id", "trip_short_name", "trip_headsign"),
        *("direction_id", "block_id", "shape_id", *TRAIN_NUMBERS),
    ),
}
