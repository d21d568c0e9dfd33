from railgui.model.timetable.running_pattern import pattern_of_category
from tests.railways import A, B, C, railway, with_trains


def test_a_category_stops_for_its_median_dwell_and_not_for_that_of_one_train():
    project = with_trains(
        railway(3),
        "A 8:00, B 8:10-8:11, C 8:21",
        "A 9:00, B 9:10-9:42, C 9:52",  # of median speed
        "A 11:00, B 11:40-11:42, C 12:20",
    )
    assert pattern_of_category(project, (A, B, C), project.categories[0]).dwells == {1: 120}
