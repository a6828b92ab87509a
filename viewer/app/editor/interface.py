"""The state of the interface round the picture. None of it is part of a scene."""

from dataclasses import dataclass, field
from enum import Enum, auto

from viewer.app.editor.preferences import Preferences


class Task(Enum):
    """What only the window's loop can do, as it needs OpenGL."""

    SCREENSHOT = auto()
    WINDOW_SHOT = auto()
    RELOAD_SHADERS = auto()


@dataclass
class Interface:
    preferences: Preferences = field(default_factory=Preferences)
    tab: str = ""  # of the panel, as it was last drawn
    wanted_tab: str = ""
    browsing: str = ""  # "open", "add" or "save" while a file is being chosen, or "export"
    search: str = ""  # in the list of files
    shows_panel: bool = True
    shows_help: bool = False
    has_popup: bool = False  # a list or a colour picker of the panel's is open
    reveals_part: bool = False  # the tree is to scroll to the picked one
    is_presenting: bool = False
    is_fullscreen: bool = False
    is_closing: bool = False
    _tasks: set[Task] = field(default_factory=set)

    @property
    def has_panel(self) -> bool:
        return self.shows_panel and not self.is_presenting

    def open_tab(self, name: str) -> None:
        self.wanted_tab = name

    def request(self, task: Task) -> None:
        self._tasks.add(task)

    def take(self, task: Task) -> bool:
        """Whether it was requested. It no longer is."""
        was_requested = task in self._tasks
        self._tasks.discard(task)
        return was_requested
