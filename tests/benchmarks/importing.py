"""Opening another program's file, and one with ten times its trains."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from railgui.formats.registry import read
from tests.benchmarks.figures import Figure, median_ms, report
from tests.data import DATA


def measure() -> Iterator[Figure]:
    path = DATA / "qetrc/jinghu-xuzhou-shanghai-2019.json"
    if not path.exists():
        print("Set RAILGUI_DATA to the folder of public data")
        return
    once = median_ms(lambda: read(path), 3)
    yield Figure("Xuzhou-Shanghai, 531 trains: open", once, "ms", 1500)
    diagram = json.loads(path.read_bytes())
    diagram["trains"] = [
        train | {"checi": [f"{train['checi'][0]}.{copy}"]}
        for copy in range(10)
        for train in diagram["trains"]
    ]
    with tempfile.TemporaryDirectory() as folder:
        (large := Path(folder) / "large.json").write_text(json.dumps(diagram))
        yield Figure(
            "Ten times the trains: time", median_ms(lambda: read(large), 3) / once, "×", 13
        )


if __name__ == "__main__":
    report(measure())
