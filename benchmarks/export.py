"""Exporting records to XLSX, and the automatic backup of a large store. The argument is the number of records."""

import sys
import time
import tracemalloc
from pathlib import Path

from eltbridge.store.export import export
from eltbridge.store.generations import GENERATIONS, back_up_after_run, back_up_all_generations
from eltbridge.store.records import Query, open_store
from harness import report, scratch
from records import RECORDS, fill_store


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else RECORDS
    with scratch():
        fill_store(count)
        with open_store() as store:
            start = time.process_time()
            export(store, Query(), Path("a.xlsx"), True)
            report(f"export of {count:,} records to XLSX, CPU", f"{time.process_time() - start:.1f} s", "25 s")
            tracemalloc.start()
            export(store, Query(), Path("a.xlsx"), True)
            report("the most memory that it allocates", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB", "")
            tracemalloc.stop()
        (folder := Path("backups")).mkdir()
        for name in ("the first", f"with {GENERATIONS} generations in place"):
            start = time.perf_counter()
            back_up_after_run(store.path, folder)
            report(f"automatic backup, {name}", f"{time.perf_counter() - start:.1f} s", "10 s")
            back_up_all_generations(store.path, folder)


if __name__ == "__main__":
    main()
