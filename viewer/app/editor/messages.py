"""What the window tells the user, and what it asks."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_HINT_SECONDS = 2
_LETTERS_A_SECOND = 30  # a longer hint stays longer


@dataclass(frozen=True)
class Notice:
    text: str
    level: str  # "hint", "warning" or "error"
    until: float = math.inf


@dataclass(frozen=True)
class Question:
    """Esc answers none. Enter gives the first answer, and each has its initial as a key."""

    text: str
    answers: dict[str, Callable[[], object]]


class Messages:
    def __init__(self, clock: Callable[[], float]) -> None:
        self.notices: list[Notice] = []
        self.question: Question | None = None
        self._clock = clock

    def tell(self, text: str, level: str = "hint") -> None:
        """A hint fades by itself. The others stay until a file is opened or reloaded."""
        seconds = _HINT_SECONDS + len(text) / _LETTERS_A_SECOND if level == "hint" else math.inf
        others = [notice for notice in self.notices if notice.level != "hint" and notice.text != text]
        self.notices = [*others, Notice(text, level, self._clock() + seconds)]

    def is_told(self, text: str) -> bool:
        return any(notice.text == text for notice in self.notices)

    def withdraw(self, text: str) -> None:
        self.notices = [notice for notice in self.notices if notice.text != text]

    def clear(self) -> None:
        self.notices = []

    def expire(self) -> None:
        self.notices = [notice for notice in self.notices if notice.until > self._clock()]

    def ask(self, text: str, answers: dict[str, Callable[[], object]]) -> None:
        self.question = Question(text, answers)

    def answer(self, label: str | None) -> None:
        question = self.question
        self.question = None
        if question and label:
            question.answers[label]()
