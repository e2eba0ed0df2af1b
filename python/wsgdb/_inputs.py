"""Python's values in the forms that the compiled part takes. Numbers go as text, which the library reads exactly."""

import itertools
import operator
import os
import reprlib
import sys
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, SupportsFloat, SupportsIndex, TypeAlias

from ._messages import ArgumentError, warn

Number: TypeAlias = SupportsIndex | SupportsFloat | str
Numbers: TypeAlias = Iterable[Number] | Mapping[Any, Number]
Path: TypeAlias = str | os.PathLike[str]
Shard: TypeAlias = str | tuple[SupportsIndex, SupportsIndex]
Condition: TypeAlias = Number | bool | range | tuple[Number | None, Number | None] | Iterable[str] | None

# It turns an endless iterator into an error. The library's own limits are lower.
_MOST_NUMBERS = 10**7


def refuse(value: object, name: str, wanted: str) -> ArgumentError:
    return ArgumentError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def whole(value: Any, name: str, least: int = 0, most: int = 2**63 - 1) -> int:
    try:
        found = operator.index(value)
    except TypeError:
        raise refuse(value, name, "a whole number") from None
    if found < least:
        raise ValueError(f"{name} must be at least {least}")
    if found > most:
        raise ValueError(f"{name} must be at most {most:,}")
    return found


def text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise refuse(value, name, "a string")
    value.encode()  # Half a surrogate pair raises a ValueError here.
    return value


def _is_truth(value: object) -> bool:
    # NumPy's truth values are no `bool`s.
    return type(value).__name__ in ("bool", "bool_")


def truth(value: object, name: str) -> bool:
    if not _is_truth(value) and not (isinstance(value, int) and value in (0, 1)):
        raise refuse(value, name, "True or False")
    return bool(value)


def number(value: Any, name: str) -> str:
    """A float stands for the decimal that it prints as, so 0.1 is 1/10."""
    if isinstance(value, str):
        return text(value, name)
    try:
        return str(operator.index(value))
    except TypeError:
        if not hasattr(value, "__float__") or getattr(value, "ndim", 0) != 0:
            raise refuse(value, name, "a number") from None
    if isinstance(value, float) and len(Decimal(str(value)).normalize().as_tuple().digits) > sys.float_info.dig:
        warn("a float with 16 or more digits is read as that very decimal; for a third, say, give Fraction(1, 3)")
    return str(value)


def listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes | Set | Mapping) and not isinstance(values, type({}.keys())):
        raise refuse(values, name, "a list")
    try:
        iterator = iter(values)
    except TypeError:
        raise refuse(values, name, "a list") from None
    items = list(itertools.islice(iterator, _MOST_NUMBERS + 1))
    if len(items) > _MOST_NUMBERS:
        raise ValueError(f"{name} has more than {_MOST_NUMBERS:,} entries")
    return items


def named_numbers(values: Any, name: str) -> tuple[list[str], list[str] | None]:
    """The numbers of a list, a dict or a pandas series, and their names if they have any."""
    names = None
    if isinstance(values, Mapping):
        names, values = [text(str(key), name) for key in values], values.values()
    elif hasattr(values, "keys"):
        if getattr(values, "ndim", 1) != 1:
            raise ArgumentError(f"{name} must be one column, not a whole table")
        if any(isinstance(key, str) for key in values.keys()):  # noqa: SIM118 (a series iterates over values)
            names = [str(key) for key in values.keys()]  # noqa: SIM118
    return [number(value, f"each of the {name}") for value in listed(values, name)], names


def words(values: Any, name: str) -> list[str]:
    """Names, from a list of them or from one string with commas."""
    values = values.split(",") if isinstance(values, str) else listed(values, name)
    return [text(value, f"each of the {name}").strip() for value in values]


def path(value: Any, name: str) -> str:
    """The absolute path, since a lazy query must outlast a change of directory."""
    if not isinstance(value, str | bytes | os.PathLike):
        raise refuse(value, name, "a path")
    given = os.fsdecode(os.fsencode(value))
    if not given or "\0" in given:
        raise ValueError(f"{name} is no path: {given!r}")
    return os.path.join(os.getcwd(), os.path.expanduser(given))


def optional_path(value: Path | None, name: str) -> str | None:
    return None if value is None else path(value, name)


def store(db: Path | None) -> str | None:
    """The store that the caller or the environment names, if any."""
    return optional_path((os.environ.get("WSGDB_DB") or None) if db is None else db, "db")


def shard(value: Shard | None) -> str:
    if isinstance(value, tuple) and len(value) == 2:
        return "/".join(str(whole(part, "each part of a shard")) for part in value)
    if value is None or isinstance(value, str):
        return "0/1" if value is None else text(value, "shard")
    raise refuse(value, "shard", "like (0, 4) or '0/4'")


def rough(value: Any, name: str) -> float:
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large") from None
    except TypeError:
        raise refuse(value, name, "a number") from None


def seconds(value: SupportsFloat | None) -> float | None:
    limit = None if value is None else rough(value, "time_limit")
    if limit is not None and not limit >= 0:
        raise ValueError("time_limit must be at least 0 seconds")
    return limit


def conditions(filters: Mapping[str, Any]) -> list[tuple[str, bool | str]]:
    """Each filter as a truth value, or as the text that the command line takes."""
    found: list[tuple[str, bool | str]] = []
    for name, value in filters.items():
        if value is None:
            continue
        if name in ("with_", "with", "without"):
            found.extend((name.rstrip("_"), word) for word in words(value, name))
        elif _is_truth(value):
            found.append((name, bool(value)))
        elif isinstance(value, range) and value.step == 1 and value:
            found.append((name, f"{value.start}:{value.stop - 1}"))
        elif isinstance(value, tuple) and len(value) == 2:
            ends = ":".join("" if end is None else number(end, f"each end of {name}") for end in value)
            found.extend([(name, ends)] if ends != ":" else [])
        elif isinstance(value, tuple | list | range | Set):
            raise refuse(value, name, "one value, or a tuple (lowest, highest)")
        else:
            found.append((name, number(value, name)))
    return found
