"""How long `phongview fit` takes, from start to exit."""

import tempfile
from pathlib import Path

from benchmarks.homework import seconds_of
from tests.merl import normalized_blinn, write_table


def main():
    with tempfile.TemporaryDirectory() as folder:
        table = write_table(Path(folder) / "paint.binary", normalized_blinn)
        print("| fit | seconds |\n|---|---|")
        print(f"| one model | {seconds_of('fit', table, '--model', 'normalized-blinn'):.1f} |")
        print(
            "| all of them, with a figure | "
            f"{seconds_of('fit', table, '-o', table.with_suffix('.png')):.1f} |"
        )
