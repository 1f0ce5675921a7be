"""Results that show as a few lines of text above a table, in a terminal and in a notebook."""

from abc import ABC, abstractmethod
from html import escape

import pandas as pd


class Displayed(ABC):
    """A result that says what to show; this class says how."""

    @abstractmethod
    def display(self) -> tuple[list[str], pd.DataFrame]:
        """The lines of the heading, and the table."""

    def __repr__(self) -> str:
        lines, table = self.display()
        return "\n".join(lines + ([table.to_string()] if len(table) else []))

    def _repr_html_(self) -> str:
        lines, table = self.display()
        heading = "<br>".join(map(escape, lines))
        return f"<div><p>{heading}</p>{table.to_html(border=0) if len(table) else ''}</div>"
