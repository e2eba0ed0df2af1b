"""Counting a size, and keeping its classes in a store."""

import os
from collections.abc import Iterable
from typing import Any, SupportsIndex

from . import _inputs, _native, _query
from ._inputs import Path, Shard
from ._messages import Error
from ._query import Query
from ._tables import Row, Table

# The process that has filled a store, if any. RocksDB starts its writing threads once, and a forked process would
# wait for them for ever.
_writers: set[int] = set()


def count(n: SupportsIndex, *, ledger: Path | None = None, shard: Shard | None = None) -> Row:
    """The numbers of classes, games, families and threshold functions of size `n`, up to 10. It needs no store.

    A `ledger` is a file that records finished work, so that an interrupted count resumes.

    >>> wsgdb.count(7)
    Row(n=7, classes=28262, games=29373, families=2470, threshold_functions=8378070864)
    """
    ledger = _inputs.optional_path(ledger, "ledger")
    return Table(*_native.count(_inputs.whole(n, "n", 1), ledger, _inputs.shard(shard)))[0]


def _folder(db: Path | None) -> str:
    return _inputs.store(db) or _inputs.path(_native.DEFAULT_STORE, "db")


class Store:
    """The store in the folder `db`, whose default is `WSGDB_DB` or else `wsgdb.db`. `wsgdb.enumerate` fills one.

    It holds no lock and no open file, and it can be given wherever a `db` is asked for.

    >>> wsgdb.enumerate(5, db="small.db").sizes["classes"]
    (1, 2, 5, 17, 92)
    >>> wsgdb.Store("small.db").games(5, proper=True).count()
    62
    """

    __module__ = "wsgdb"

    def __init__(self, db: Path | None = None) -> None:
        self._folder = _folder(db)
        _native.describe_store(self._folder)

    @property
    def sizes(self) -> Table:
        """A row for each size that is stored or begun, as `wsgdb info` prints it."""
        return Table(*_native.describe_store(self._folder)[0])

    @property
    def searches(self) -> Table:
        """A row for each saved search."""
        return Table(*_native.describe_store(self._folder)[1])

    def classes(self, n: SupportsIndex, *, columns: str | Iterable[str] = (), **filters: Any) -> Query:
        """`wsgdb.classes` in this store."""
        return _query.classes(n, columns=columns, db=self, **filters)

    def games(self, n: SupportsIndex, *, columns: str | Iterable[str] = (), **filters: Any) -> Query:
        """`wsgdb.games` in this store."""
        return _query.games(n, columns=columns, db=self, **filters)

    def verify(self) -> list[str]:
        """Checks every checksum, the index and the counts, and says what it found. A fault raises `wsgdb.Error`."""
        return _native.verify_store(self._folder)

    def __fspath__(self) -> str:
        return self._folder

    def __eq__(self, other: object) -> bool:
        return self._folder == other._folder if isinstance(other, Store) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._folder)

    def __repr__(self) -> str:
        return f"wsgdb.Store({self._folder!r})"

    def _repr_html_(self) -> str:
        return self.sizes._repr_html_()


def enumerate(n: SupportsIndex, db: Path | None = None, *, shard: Shard | None = None) -> Store:
    """Stores every class of sizes 1 to `n`, up to 9, in the folder `db`. It resumes an unfinished run.

    >>> wsgdb.enumerate(6, db="six.db").classes(6).count()
    994
    """
    folder, n, share = _folder(db), _inputs.whole(n, "n", 1), _inputs.shard(shard)
    if _writers - {os.getpid()}:
        raise Error("a forked process cannot fill a store once its parent has; use the start method 'spawn'")
    _writers.add(os.getpid())
    _native.fill_store(folder, n, share)
    return Store(folder)
