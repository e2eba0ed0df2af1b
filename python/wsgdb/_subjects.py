"""One game or one class, with all that `wsgdb inspect` knows about it."""

import functools
import html
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Generic, NoReturn, TypeAlias, TypeVar, overload

from . import _inputs, _native
from ._inputs import Number, Numbers
from ._tables import Row, Table, html_facts

Ints: TypeAlias = tuple[int, ...]
Sets: TypeAlias = tuple[Ints, ...]
Fractions: TypeAlias = tuple[Fraction, ...]
T = TypeVar("T")

# Up to so many voters, a game has a truth table and all other columns.
_MOST_LISTED = 16


class Column(Generic[T]):
    """An attribute that the library computes when it is read."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, subject: None, owner: type) -> "Column[T]": ...
    @overload
    def __get__(self, subject: "Subject", owner: type) -> T: ...
    def __get__(self, subject: "Subject | None", owner: type) -> Any:
        return self if subject is None else subject._native.cell(self._name)

    def __set__(self, subject: "Subject", value: NoReturn) -> NoReturn:
        raise AttributeError(f"{self._name} cannot be changed; make a new {type(subject).__name__}")


def _literal(number: object) -> int | str:
    """A number as it is best typed."""
    text = _inputs.number(number, "number")
    return int(text) if text.isascii() and text.isdigit() else text


class Subject:
    """What a game and a class share. `_given` has the arguments from which it can be made again."""

    __slots__ = ("_given", "_native")
    _given: tuple[Any, ...]
    _native: _native.Subject

    def row(self, columns: str | Iterable[str] = "all") -> Row:
        """Several attributes at once, as `wsgdb inspect` prints them.

        >>> wsgdb.Game(3, [2, 1, 1]).row(["proper", "veto_voters"])
        Row(proper=True, veto_voters=1)
        """
        return Table(*self._native.row(_inputs.words(columns, "columns")))[0]

    def _identity(self) -> object:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Subject):
            return NotImplemented
        return self._native.is_class == other._native.is_class and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __str__(self) -> str:
        return self._native.notation()


class Game(Subject):
    """A simple game. A coalition wins if its weights add up to at least the quota.

    Lists follow the order in which the voters are given, and voters are numbered from 1.

    >>> game = wsgdb.Game(12, [4, 4, 4, 2, 2, 1])
    >>> game.banzhaf[0], game.banzhaf[5]
    (Fraction(5, 21), Fraction(0, 1))
    >>> game.quota, game.weights  # the minimal representation
    (6, (2, 2, 2, 1, 1, 0))

    The weights may be a dict or a pandas series with names. The quota may be a share, such as "2/3", "65%",
    ">50%" or "majority". `round` rounds the weights to its multiples, which makes a large game quicker.

    >>> wsgdb.Game("majority", {"Red": 49, "Blue": 49, "Green": 2}).by_voter("name,weight,shapley_shubik")
    name   weight  shapley_shubik
    Red        49             1/3
    Blue       49             1/3
    Green       2             1/3

    One string may hold any notation of `wsgdb inspect`: several rules, minimal winning coalitions, or a truth table.

    >>> wsgdb.Game("{1,2} {3,4}").weighted
    False

    Two games are equal if they have the same names and the same winning coalitions. Above 16 voters they must
    also have the same rule, and some attributes are None: `left_out` says which. In a game too large for exact
    fractions, an index is a float, with a warning that states its proven error.

    >>> game == wsgdb.Game("[6; 2,2,2,1,1,0]")
    True
    """

    __module__ = "wsgdb"
    __slots__ = ()

    n = Column[int]("The number of voters.")
    names = Column[tuple[str, ...] | None]("The names of the voters, if they were given.")
    weighted = Column[bool | None]("Whether one quota and one list of weights describe the game.")
    complete = Column[bool | None]("Whether of any two voters, one can always stand in for the other.")
    quota = Column[int | None]("The quota of the minimal representation. Above 16 voters it is as given.")
    weights = Column[Ints | None]("The weights of the minimal representation. Above 16 voters they are as given.")
    max_weight = Column[int | None]("The largest of `weights`.")
    total_weight = Column[int | None]("The sum of `weights`.")
    trade_winning = Column[Sets | None]("If it is not weighted: winning coalitions that trade into losing ones.")
    trade_losing = Column[Sets | None]("Those losing coalitions. Each voter occurs equally often in both lists.")

    swings = Column[Ints]("For each voter, the number of losing coalitions that win when it joins.")
    banzhaf = Column[Fractions]("The Banzhaf index: each voter's share of all swings.")
    shapley_shubik = Column[Fractions]("The Shapley-Shubik index: the share of orders in which a voter decides.")
    penrose = Column[Fractions]("Penrose's absolute index: each voter's swings, divided by 2^(n-1).")
    coleman_prevent = Column[Fractions]("Each voter's swings, divided by the number of winning coalitions.")
    coleman_initiate = Column[Fractions]("Each voter's swings, divided by the number of losing coalitions.")
    deegan_packel = Column[Fractions | None]("The Deegan-Packel index, adding up to 1.")
    holler = Column[Fractions | None]("Holler's public good index, adding up to 1.")
    johnston = Column[Fractions | None]("The Johnston index, adding up to 1.")
    winning_count = Column[int]("The number of winning coalitions.")
    coleman_collective = Column[Fraction]("The share of all coalitions that win.")
    nakamura = Column[int | None]("The fewest winning coalitions with no common voter. None with a veto voter.")

    proper = Column[bool | None]("Whether no two disjoint coalitions both win.")
    strong = Column[bool | None]("Whether the complement of every losing coalition wins.")
    decisive = Column[bool | None]("Whether the game is proper and strong.")
    homogeneous = Column[bool | None]("Whether all minimal winning coalitions can weigh the same.")
    null_voters = Column[int]("The number of voters who never matter.")
    veto_voters = Column[int]("The number of voters who are in every winning coalition.")
    passers = Column[int]("The number of voters who win alone.")
    types = Column[int | None]("The number of groups of alike voters.")

    minimal_winning = Column[Sets | None]("The winning coalitions that need every member.")
    maximal_losing = Column[Sets | None]("The losing coalitions that any further voter makes win.")
    shift_minimal_winning = Column[Sets | None]("The minimal winning ones that lose with any weaker member.")
    shift_maximal_losing = Column[Sets | None]("The maximal losing ones that win with any stronger member.")
    truth_table = Column[str | None]("In hex: bit s is set if coalition s wins. Voter 1 is the lowest bit of s.")
    dual = Column[str | None]("The dual game, in a notation that `Game` takes.")
    minimum_sum_count = Column[int | None]("The number of representations with the least total weight.")
    minimum_sum_quotas = Column[Ints | None]("Their quotas, the minimal representation first.")
    minimum_sum_weights = Column[Sets | None]("Their weights.")

    label = Column[str | None]("The class whose fitting patterns are the losing coalitions, as `Class` takes it.")
    z_d = Column[int | None]("The least number of bins of that class.")
    z_c = Column[Fraction | None]("The LP bound of that class.")
    gap = Column[Fraction | None]("`z_d` less `z_c`.")

    left_out = Column[str | None]("What a large game does not get.")
    approximation = Column[str | None]("What was rounded in the attributes that have been read so far.")

    def __init__(
        self,
        quota: Number,
        weights: Numbers | None = None,
        names: Iterable[object] | None = None,
        round: Number | None = None,
    ) -> None:
        if type(weights) in (list, tuple) and names is None and round is None:
            self._given = (quota, tuple(weights))  # type: ignore[arg-type]
            if game := _native.Subject.plain_game(*self._given):
                self._native = game
                return
        unit = None if round is None else _inputs.number(round, "round")
        if weights is None:
            if names is not None:
                raise ValueError("names need weights; or write them into the game, as in '[2; A:1, B:1]'")
            self._given = (_inputs.text(quota, "a game without weights"), None, None, unit)
            self._native = _native.Subject.parse(self._given[0], unit)
            if self._native.is_class:
                raise ValueError("that is a class; give it to wsgdb.Class")
            return
        numbers, own_names = _inputs.named_numbers(weights, "weights")
        if own_names and names is not None:
            raise ValueError("the weights have names already")
        names = own_names if names is None else [str(name) for name in _inputs.listed(names, "names")]
        self._given = (_quota(quota, numbers), numbers, names, unit)
        self._native = _native.Subject.game(*self._given)

    def by_voter(self, columns: str | Iterable[str] = "voter,name,weight,swings,banzhaf,shapley_shubik") -> Table:
        """A row for each voter, with its weight as it was given. "all" has every index."""
        return Table(*self._native.voter_rows(_inputs.words(columns, "columns")))

    def _identity(self) -> object:
        return self.n, self.names, self.truth_table if self.n <= _MOST_LISTED else str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._given

    def __repr__(self) -> str:
        quota, weights, names, unit = (*self._given, None, None)[:4]
        given = [quota] if weights is None else [_literal(quota), [_literal(weight) for weight in weights]]
        options = "" if names is None else f", names={names!r}"
        options += "" if unit is None else f", round={_literal(unit)!r}"
        return f"wsgdb.Game({', '.join(map(repr, given))}{options})"

    def _repr_html_(self) -> str | None:
        if self.n > _MOST_LISTED:
            return None
        voters = self.by_voter(["name" if self.names else "voter", "weight", "banzhaf", "shapley_shubik"])
        return f"<p><code>{html.escape(str(self))}</code></p>{voters._repr_html_()}"


def _quota(quota: Number, weights: list[str]) -> str:
    """A string is read as `--quota` reads it. A number is a weight, unless it is below 1 and the weights are whole."""
    text = _inputs.number(quota, "quota")
    if isinstance(quota, str) or text.isdigit():
        return text
    is_share = 0 < _inputs.rough(quota, "quota") < 1 and all(weight.removesuffix(".0").isdigit() for weight in weights)
    return text if is_share else text + "votes"


@functools.total_ordering
class Class(Subject):
    """A pattern class of bin packing: all instances, of up to 16 items, in which the same sets of items fit a bin.

    Items are numbered from 1, the shortest. `capacity` and `lengths` are those of the label, which is the least
    instance of the class. Classes compare and sort by their labels.

    >>> wsgdb.Class(30, [6, 6, 10, 10, 11, 15]).gap
    Fraction(4, 5)
    >>> wsgdb.Class(1, [0.4, 0.4, 0.4]).label
    '2:1,1,1'
    >>> wsgdb.Class("10:4,4,5") == wsgdb.Class(2, [1, 1, 1])
    True
    """

    __module__ = "wsgdb"
    __slots__ = ()

    n = Column[int]("The number of items.")
    capacity = Column[int]("The capacity of the label.")
    lengths = Column[Ints]("The lengths of the label, shortest first.")
    label = Column[str]("The label, in a notation that `Class` takes.")
    z_d = Column[int]("The least number of bins.")
    z_c = Column[Fraction]("The optimum of the linear program over the fitting patterns.")
    gap = Column[Fraction]("`z_d` less `z_c`.")
    game = Column[str | None]("The game in which a set wins if it does not fit. None if everything fits.")
    packing = Column[Sets]("`z_d` bins that hold all items.")
    primal_patterns = Column[Sets]("The patterns of an optimal solution of the linear program.")
    primal_amounts = Column[Fractions]("Their amounts, which use each item once and add up to `z_c`.")
    dual_prices = Column[Fractions]("Prices that add up to `z_c`. No fitting pattern costs more than 1.")
    maximal_fitting = Column[Sets]("The fitting patterns to which no item can be added.")
    minimal_unfitting = Column[Sets]("The patterns that do not fit, but do without any one item.")
    shift_maximal_fitting = Column[Sets]("The maximal fitting patterns that do not fit with any longer item.")
    shift_minimal_unfitting = Column[Sets]("The minimal unfitting patterns that fit with any shorter item.")

    def __init__(self, capacity: Number, lengths: Numbers | None = None) -> None:
        if lengths is None:
            self._native = _native.Subject.parse(_inputs.text(capacity, "a class without lengths"), None)
            if not self._native.is_class:
                raise ValueError("that is a game; give it to wsgdb.Game")
            self._given = (capacity,)
            return
        numbers, names = _inputs.named_numbers(lengths, "lengths")
        if names:
            raise ValueError("the items of a class have no names; give the lengths alone, or use wsgdb.solve")
        self._given = (_inputs.number(capacity, "capacity"), numbers)
        self._native = _native.Subject.pattern_class(*self._given)

    def _identity(self) -> tuple[int, int, Ints]:
        return self.n, self.capacity, self.lengths

    def __lt__(self, other: "Class") -> bool:
        return self._identity() < other._identity() if isinstance(other, Class) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._given

    def __repr__(self) -> str:
        if len(self._given) == 1:
            return f"wsgdb.Class({self._given[0]!r})"
        return f"wsgdb.Class({_literal(self._given[0])!r}, {[_literal(length) for length in self._given[1]]})"

    def _repr_html_(self) -> str:
        return html_facts([("class", self), *dict(self.row("label,z_d,z_c,gap,packing")).items()])
