"""Times the package: the rate into DuckDB and pyarrow, and the power indices beside two packages from PyPI.

`tools/bench python` installs them, and runs this.
"""

import argparse
import random
import resource
import time
from collections.abc import Callable, Sequence
from typing import Any

import duckdb
import powerindex
import pyarrow
from power_bdd.bdd import BDD, WeightedGame

import wsgdb

Rule = tuple[int, list[int]]

ELECTORS = [54, 40, 30, 28, 19, 19, 17, 16, 16, 15, 14, 13, 12, *[11] * 4, *[10] * 5, 9, 9, 8, 8, 8, 7, 7]
ELECTORS += [*[6] * 6, 5, 5, *[4] * 7, *[3] * 7]


def with_wsgdb(index: str, quota: int, weights: list[int]) -> Any:
    return getattr(wsgdb.Game(quota, weights), index)


def with_powerindex(index: str, quota: int, weights: list[int]) -> Any:
    game = powerindex.Game(quota, weights)
    getattr(game, "calc_" + index)()
    return getattr(game, index)


def with_power_bdd(index: str, quota: int, weights: list[int]) -> Any:
    diagram = BDD(WeightedGame(quota, weights))
    return diagram.calc_banzhaf() if index == "banzhaf" else diagram.calc_shapley()


def small_games(count: int) -> list[Rule]:
    """Majority games of 5 to 9 voters, with weights up to 20. None has a voter who wins alone, which powerindex
    leaves to a case of its own."""
    draw, games = random.Random(1), list[Rule]()
    while len(games) < count:
        weights = [draw.randint(1, 20) for _ in range(draw.randint(5, 9))]
        if max(weights) <= sum(weights) // 2:
            games.append((sum(weights) // 2 + 1, weights))
    return games


def compare_indices(title: str, games: Sequence[Rule], rounds: int, clock: Callable[[], float]) -> None:
    ways = [with_wsgdb, with_powerindex, with_power_bdd]
    for index in ("banzhaf", "shapley_shubik"):
        for rule in games[:100]:
            exact, *others = (way(index, *rule) for way in ways)
            for shares in others:
                # power_bdd does not scale its Banzhaf values to a sum of 1.
                assert all(abs(a - b / sum(shares)) < 1e-9 for a, b in zip(exact, shares, strict=True)), rule
        best = [float("inf")] * len(ways)
        for _ in range(rounds):
            for place, way in enumerate(ways):
                start = clock()
                for quota, weights in games:
                    way(index, quota, weights)
                best[place] = min(best[place], (clock() - start) / len(games))
        ratios = f"{best[1] / best[0]:.1f} times as fast as powerindex, {best[2] / best[0]:.1f} times as power_bdd"
        print(f"{title}, {index}: {best[0] * 1e6:.1f} µs a game, {ratios}")


def into_pyarrow(games: wsgdb.Query) -> int:
    return sum(batch.num_rows for batch in pyarrow.RecordBatchReader.from_stream(games))


def into_duckdb(games: wsgdb.Query) -> int:
    database = duckdb.connect()
    return int(database.sql("select count(*), sum(quota), sum(weights[1]) from games").fetchall()[0][0])


def measure_streams(games: wsgdb.Query, clock: Callable[[], float]) -> None:
    for read in into_pyarrow, into_duckdb:
        start = clock()
        rate = read(games) / (clock() - start)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"{read.__name__}: {rate / 1e6:.1f} million games a second, at most {megabytes} MB so far")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--db", help="a store of size 9; without one, the games are computed")
    parser.add_argument("--rows", type=int, default=100_000_000, help="the games to stream")
    parser.add_argument("--games", type=int, default=10_000, help="the small games")
    parser.add_argument("--rounds", type=int, default=3, help="of these rounds, the fastest counts")
    parser.add_argument("--cpu", action="store_true", help="measure processor time, for a busy machine")
    options = parser.parse_args()
    clock = time.process_time if options.cpu else time.perf_counter
    wsgdb.set_progress(False)
    measure_streams(wsgdb.games(9, db=options.db, compute=not options.db).limit(options.rows), clock)
    compare_indices("Electoral College", [(270, ELECTORS)], 3 * options.rounds, clock)
    compare_indices(f"{options.games:,} small games", small_games(options.games), options.rounds, clock)


if __name__ == "__main__":
    main()
