"""Speed and memory of whole processes, beside peers. Run as `python -m benchmarks`."""
