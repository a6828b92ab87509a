"""Runs the benchmarks that are named, or all of them."""

import compileall
import sys
from importlib import import_module
from pathlib import Path

ALL = (
    "peers",
    "interaction",
    "loading",
    "points",
    "refinement",
    "tracer",
    "batch",
    "homework",
    "fit",
    "live",
    "memory",
)

compileall.compile_dir(Path(__file__).parent.parent / "viewer", quiet=1)  # as pip does for the peers
for name in sys.argv[1:] or ALL:
    print(f"\n## {name}\n", flush=True)
    import_module(f"benchmarks.{name}").main()
