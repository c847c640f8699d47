"""The machinery of a `Solution`: properties gathered over blocks, and look-up by name."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Mask
from ..equilibrium.state import State
from ..errors import InputError, IonweaveWarning, UnknownNameError, quoted
from ..model.definition import Substance
from ..model.names import Names, names_of
from ..model.solute import Solute
from ..parallel import map_blocks
from .block import Block
from .layout import Layout
from .request import Request


class ByName(Mapping[str, Any]):
    """Lists what is in the solution; any spelling of anything in the model can be looked up."""

    def __init__(
        self, keys: Iterable[str], resolve: Callable[[str], Any], compute: Callable[[Any], Any]
    ) -> None:
        self._keys, self._resolve, self._compute = tuple(keys), resolve, compute
        self._known: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        found = self._resolve(name)
        if found.name not in self._known:
            self._known[found.name] = self._compute(found)
        return self._known[found.name]

    def __contains__(self, name: object) -> bool:
        try:
            found = self._resolve(str(name))
        except InputError:
            return False
        return found.name in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return repr(dict(self))


def as_solute(species: Substance) -> Solute:
    return Solute(species.name, ((1.0, species),))


class Results:
    """Solved blocks, with the request and layout that they came from."""

    _FIELDS = ("_request", "_layout", "_blocks", "_faults", "_notes")
    _request: Request
    _layout: Layout
    _blocks: list[Block]
    _faults: dict[int, str]
    _notes: list[str]  # from reading the input, then from properties as they are computed

    def __init__(
        self,
        request: Request,
        layout: Layout,
        blocks: list[Block],
        faults: dict[int, str],
        notes: list[str],
    ) -> None:
        vars(self).update(
            zip(self._FIELDS, (request, layout, blocks, faults, list(notes)), strict=True)
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Solution is immutable: solve again for another composition.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, name) for name in self._FIELDS)

    @cached_property
    def _names(self) -> Names:
        return names_of(self._request.definition.chemistry)

    @property
    def _state(self) -> State:
        """One block, for what all have in common."""
        return self._blocks[0].state

    def _rows(self, work: Callable[[Block], Floats]) -> Floats:
        """A property as (..., rows), with NaN in the rows that failed."""
        if len(self._blocks) == 1:
            values = np.array(work(self._blocks[0]), dtype=float)
        else:
            values = np.concatenate(map_blocks(work, self._blocks), axis=-1, dtype=float)
        if self._faults:
            values[..., list(self._faults)] = np.nan
        return values

    def _flat(self, work: Callable[[State], Floats], needs: Iterable[Solute] = ()) -> Floats:
        """`needs` are added as traces where the solution lacks them."""
        needs = list(needs)
        return self._rows(lambda block: work(block.state.including(needs)))

    def _property(self, work: Callable[[State], Floats], needs: Iterable[Solute] = ()) -> Any:
        return self._layout.restore(self._flat(work, needs))

    def _solutes(self, names: str | Iterable[str]) -> list[Solute]:
        if not isinstance(names, Iterable) or not (
            listed := [names] if isinstance(names, str) else list(names)
        ):
            raise InputError(f"Give one or more names, such as ['KCl'], not {quoted(names)}.")
        return [self._names.solute(name) for name in listed]

    def _constituent(self, name: str) -> Substance:
        """A component, or an acid–base form that stands for one. `Ca` serves for `Ca+2` here."""
        species = self._request.definition.chemistry.species.values()
        try:
            found = self._names.species(name)
        except UnknownNameError:
            bare = [
                each for each in species if each.formula == name and len(each.constituents) <= 1
            ]
            if len(bare) != 1:
                raise
            found = bare[0]
        if sum(found.components[each] for each in found.constituents) > 1:
            parts = " or ".join(found.constituents)
            raise UnknownNameError(
                f"{found.name} is a complex; this belongs to a constituent: {parts}."
            )
        return found

    def _located(self, locate: Callable[[int], str]) -> Self:
        """The same, with other names for its rows in messages."""
        layout = replace(self._layout, locate=locate)
        return type(self)(self._request, layout, self._blocks, self._faults, self._notes)

    def _describe(self, text: str, rows: Mask) -> str:
        """A caveat as a sentence that says where it applies."""
        if not self._layout.shape:
            return f"{text}."
        first = self._layout.where(int(rows.argmax()))
        return (
            f"{text} (in {np.count_nonzero(rows):,} of {len(rows):,} solutions, first at {first})."
        )

    def _note(self, message: str) -> None:
        if message not in self._notes:
            self._notes.append(message)

    def _warn(self, text: str, rows: Mask) -> None:
        if rows.any():
            message = self._describe(text, rows)
            self._note(message)
            warnings.warn(message, IonweaveWarning, stacklevel=4)
