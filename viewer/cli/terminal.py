"""Warnings, errors and a progress bar, on standard error."""

import shutil
import sys
import time

from viewer.base import diagnostics

_QUIET_SECONDS = 0.5  # a load shorter than this shows no bar
_LONG_STAGES = ("Tracing", "Rendering")
_LOG_SECONDS = 10  # between lines, where there is no terminal to draw a bar on


class Terminal(diagnostics.Listener):
    def __init__(self, shows_progress: bool) -> None:
        self._shows_progress = shows_progress
        self._is_live = sys.stderr.isatty()
        self._started = self._shown_at = time.monotonic()
        self._stage = ""
        self._stage_started = 0.0
        self._width = 0
        self._warned: set[str] = set()

    def warn(self, message: str) -> None:
        if message not in self._warned:  # each tile or pane may give the same
            self._warned.add(message)
            self.fail(f"warning: {message}")

    def fail(self, message: str) -> None:
        self.clear()
        print(f"phongview: {diagnostics.printable(message)}", file=sys.stderr)

    def progress(self, stage: str, fraction: float) -> None:
        now = time.monotonic()
        is_new = stage != self._stage
        if is_new:
            self._stage = stage
            self._stage_started = now
        is_worth = stage.startswith(_LONG_STAGES) or now - self._started > _QUIET_SECONDS
        is_due = (
            (is_new or now - self._shown_at > 0.1) if self._is_live else now - self._shown_at > _LOG_SECONDS
        )
        if self._shows_progress and is_worth and is_due:
            self._shown_at = now
            filled = round(24 * fraction)
            spent = now - self._stage_started
            left = f", {spent / fraction - spent:.0f} s left" if fraction and spent > 1 else ""
            self._show(f"{stage} [{'#' * filled:-<24}] {fraction:.0%}{left}")

    def _show(self, line: str) -> None:
        if self._is_live:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(line)
        else:
            print(line, file=sys.stderr)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
