"""The error for a text that has two readings."""

from typing import Literal


class AmbiguousError(ValueError):
    """`topic` is the field of the Layout that settles it."""

    def __init__(self, text: str, cause: str, topic: Literal["decimal", "dates", "bucket", "year"]) -> None:
        super().__init__(f"'{text}' {cause}")
        self.text, self.topic = text, topic
