"""What the tests share. They run against the installed wheel, each in an empty folder."""

import csv
import json
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest

import wsgdb

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WSGDB_DB", raising=False)


@pytest.fixture(scope="session")
def store(tmp_path_factory: pytest.TempPathFactory) -> wsgdb.Store:
    return wsgdb.enumerate(7, db=tmp_path_factory.mktemp("store") / "seven.db")


@pytest.fixture
def expected() -> Callable[[str], list[dict[str, str]]]:
    """Reads a file of right answers, none of which comes from this program."""
    return lambda name: list(csv.DictReader((ROOT / "tests/data" / name).read_text().splitlines()))


@pytest.fixture
def agrees_with_command() -> Callable[..., bool]:
    """Whether rows are those that the command line writes as JSON, column for column."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return [plain(item) for item in value]
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return str(value) if isinstance(value, Fraction) else value

    def agrees(rows: Any, *arguments: str) -> bool:
        command = [sys.executable, "-m", "wsgdb", *arguments, "--format", "jsonl"]
        lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
        assert lines
        assert [json.dumps({name: plain(row[name]) for name in dict(row)}) for row in rows] == [
            json.dumps(json.loads(line)) for line in lines
        ]
        return True

    return agrees
