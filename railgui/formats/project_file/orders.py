"""The orders of a day's log in the project file."""

from railgui.formats.project_file import schema
from railgui.formats.project_file.records import copied, fields_of, run_name, run_named
from railgui.formats.project_file.times import any_time_text, read_any_time
from railgui.formats.project_file.timetable import TimetableReader, TimetableWriter
from railgui.model.days.instruction import Instruction, OrderKey, Precedence


def read_order(record: schema.StoredOrder, read: TimetableReader) -> Instruction:
    precedences = (
        Precedence(
            run_named(p.first),
            run_named(p.second),
            read.station(p.a),
            read.station(p.b),
            p.moves_meet,
        )
        for p in record.precedences
    )
    values = fields_of(
        record,
        train=run_named(record.train),
        station=read.station(record.station),
        time=read_any_time(record.time),
        reason="",
        other=None if record.other is None else run_named(record.other),
        until=read_any_time(record.until),
        end=None if record.end is None else read.station(record.end),
        precedences=tuple(precedences),
        followers=tuple(map(run_named, record.followers)),
        replaces=tuple(OrderKey(*key) for key in record.replaces),
    )
    return Instruction(**values).because(record.reason)


def write_order(order: Instruction, write: TimetableWriter) -> schema.StoredOrder:
    precedences = (
        schema.StoredPrecedence(
            run_name(p.first),
            run_name(p.second),
            write.station(p.start),
            write.station(p.end),
            p.moves_meet,
        )
        for p in order.precedences
    )
    return copied(
        order,
        schema.StoredOrder,
        train=run_name(order.train),
        station=write.station(order.station),
        time=any_time_text(order.time),
        sentence=order.text,
        other=None if order.other is None else run_name(order.other),
        until=any_time_text(order.until),
        end=None if order.end is None else write.station(order.end),
        precedences=tuple(precedences),
        followers=tuple(map(run_name, order.followers)),
        replaces=tuple(map(tuple, order.replaces)),
    )
