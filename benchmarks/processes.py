"""Running a measured process."""

import os
import subprocess
import sys
from pathlib import Path

from viewer.app.window.display import has_display

PEERS = os.environ.get("PEERS") or Path(__file__).parent.parent / "build/peers/bin/python"

# A child's peak memory starts from its parent's, so a small process stands in between.
_WATCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.run(sys.argv[1:]).returncode
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def measure(*command, environment=None):
    """The seconds from start to exit, the peak memory in MB, and the last line printed."""
    done = subprocess.run(
        [sys.executable, "-c", _WATCHER, *map(str, command)], capture_output=True, text=True, env=environment
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    *printed, figures = done.stdout.splitlines()
    seconds, peak = map(float, figures.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), "".join(printed[-1:])


def run_on_a_screen(code):
    """What that Python prints. Where there is no display, it gets a virtual one."""
    screen = [] if has_display() else ["xvfb-run", "-as", "-screen 0 1280x720x24 -nolisten tcp"]
    command = [*screen, sys.executable, "-c", code]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
