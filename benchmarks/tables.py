"""Prints the benchmarks' results as Markdown, a row at a time, and saves long tables as CSV."""

import csv
from collections.abc import Iterable


def start_table(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    add_row(*columns)
    print("|" + "---|" * len(columns))


def add_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def save_csv(path: str, rows: Iterable[Iterable[object]]) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
