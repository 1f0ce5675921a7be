"""How results show, in a terminal and in a notebook, and what a selection from one keeps."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any  # Matplotlib is slow to import, so it waits until something is drawn


class Displayed(ABC):
    """A result that says what to show; this class says how."""

    @abstractmethod
    def display(self) -> tuple[list[str], pd.DataFrame | pd.Series]:
        """The lines of the heading, and the table. A Series shows as labels and values, with no header."""

    def footnote(self) -> str:
        """What to say beneath the table."""
        return ""

    def _blocks(self) -> tuple[list[str], pd.DataFrame, bool]:
        lines, table = self.display()
        return lines, pd.DataFrame(table), table.ndim == 2

    def __repr__(self) -> str:
        lines, table, header = self._blocks()
        body = table.to_string(header=header) if len(table) else ""
        return "\n".join(filter(None, [*lines, body, self.footnote()]))

    def _repr_html_(self) -> str:
        lines, table, header = self._blocks()
        above, below = "<br>".join(escape(line, quote=False) for line in lines), escape(self.footnote())
        body = table.to_html(header=header, border=0) if len(table) else ""
        return f"<div>{above and f'<p>{above}</p>'}{body}{below and f'<p>{below}</p>'}</div>"


class PandasResult:
    """A DataFrame or Series with methods of its own. List it before the pandas class.

    A copy, or a selection that still holds what those methods need, is the same kind of result, with the
    attributes named in ``_metadata``. Any other selection is plain pandas.
    """

    needs: ClassVar[Collection[str]] = ()
    """The columns that a table's methods need."""
    _metadata: list[str]

    def survives_as(self, selection: Any) -> bool:
        """Whether the methods still make sense for ``selection``."""
        return set(self.needs) <= set(selection.columns)

    @property
    def _constructor(self) -> Any:
        def construct(*args: Any, **kwargs: Any) -> Any:
            selection = (pd.Series if isinstance(self, pd.Series) else pd.DataFrame)(*args, **kwargs)
            if not self.survives_as(selection):
                return selection
            result = type(self)(selection)  # type: ignore[call-arg]
            vars(result).update({name: vars(self)[name] for name in self._metadata if name in vars(self)})
            return result

        return construct
