"""What a dispatcher runs a day with.

`report_box` takes typed reports, and `delay_dialog` a delay of the selected run. `now_field` sets
the present time. `running` and `log` are the two tables of the day.
"""
