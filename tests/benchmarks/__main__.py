"""Runs every benchmark, each in its own process so that memory use does not carry over."""

import pkgutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent

if __name__ == "__main__":
    failed = []
    for module in pkgutil.iter_modules([str(HERE)]):
        source = (HERE / f"{module.name}.py").read_text() if not module.ispkg else ""
        if "\ndef measure(" in source:
            print(f"\n{module.name}", flush=True)
            if subprocess.call([sys.executable, "-m", f"{__package__}.{module.name}"]):
                failed.append(module.name)
    sys.exit(f"These did not finish: {', '.join(failed)}" if failed else 0)
