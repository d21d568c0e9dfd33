"""Speed and quality benchmarks. Each has a `measure` function that gives `Figure`s."""
