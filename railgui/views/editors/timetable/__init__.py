"""Tables and dialogs that edit trains.

`page` and `grid` are the Timetable page, with a column for each train on a line. `calls_table`
shows one train's calls, `train_tables` the list of trains and their properties, and `links_table`
the links. `dialogs` serves the Train menu.
"""
