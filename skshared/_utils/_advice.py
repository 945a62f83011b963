"""Messages that carry their way out as data.

``"Give " + argument("header", False) + "."`` is an ordinary string that also remembers
its arguments, so the command line can word them as flags and a test can follow them.
An f-string would forget them: join the pieces with ``+`` or `joined`.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Self


class Argument(NamedTuple):
    """An argument that a message names; a value of ``...`` is left to the user."""

    name: str
    value: Any = ...

    def __str__(self) -> str:
        return f"{self.name}={'' if self.value is ... else repr(self.value)}"


class Message(str):
    """Text, and the pieces and arguments that it was made of."""

    parts: tuple[str | Argument, ...]

    def __new__(cls, *parts: str | Argument) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            piece for part in parts for piece in getattr(part, "parts", (part,))
        )
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def arguments(self) -> list[Argument]:
        """Return the arguments named, in order."""
        return [part for part in self.parts if isinstance(part, Argument)]

    def worded(self, word: Callable[[Argument], str]) -> str:
        """Return the text with each argument written by ``word``."""
        return "".join(word(p) if isinstance(p, Argument) else p for p in self.parts)


def argument(name: str, value: Any = ...) -> Message:
    """Name an argument, with the value to give it if there is just one."""
    return Message(Argument(name, value))


def joined(separator: str, pieces: Iterable[str]) -> Message:
    """Join as `str.join` does, but keep the pieces' arguments."""
    return Message(*[part for piece in pieces for part in (separator, piece)][1:])


def message_of(raised: BaseException) -> Message:
    """Return the message of an error or a warning."""
    plain = len(raised.args) != 1 or not isinstance(raised.args[0], Message)
    return Message(str(raised)) if plain else raised.args[0]
