from railgui import progress


def test_steps_nest_and_the_percentage_only_rises():
    heard = []
    with progress.reported_to(heard.append):
        with progress.step(0.0, 0.2):
            progress.reached(0.5)
        with progress.step(0.2, 1.0), progress.step(0.5, 1.0):
            progress.reached(0.5)
            progress.reached(0.25)
    assert heard == [10, 20, 80, 100]


def test_counting_yields_every_item_with_or_without_a_listener():
    heard = []
    with progress.reported_to(heard.append):
        assert list(progress.counted("abcd")) == list("abcd")
    assert list(progress.counted("ab")) == ["a", "b"]
    assert heard == [25, 50, 75]
