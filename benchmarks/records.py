"""Searching 100,000 records, and checking long lists of beacons."""

import csv
import json
import statistics
import sys
import time
from datetime import UTC, datetime, timedelta

import openpyxl

import eltbridge
from eltbridge.store import chain
from eltbridge.store.database import transaction
from eltbridge.store.records import Query, open_store
from harness import ELTBRIDGE, median_seconds, peak_megabytes, report, scratch

RECORDS = int(sys.argv[1]) if sys.argv[1:] else 100_000
AIRCRAFT, EARLIER_RUNS = RECORDS // 5, 3000
START = datetime(2016, 1, 1, tzinfo=UTC)


def beacon(number: int) -> tuple[str, str]:
    mark = "4X-" + "".join(chr(65 + number // 26**place % 26) for place in range(4))
    return mark, eltbridge.encode(tail=mark).hex_id


def fill_store(count: int = RECORDS, aircraft: int = AIRCRAFT) -> None:
    template = eltbridge.verify("B58642B7626B2F1", tester="hex:FFFED05AC3215BB135978EF6CED0").to_dict()
    with open_store() as store, transaction(store.db):
        for number in range(count):
            (mark, hex_id), when = beacon(number % aircraft), START + timedelta(minutes=50 * number)
            own = {"id": f"{when:%Y%m%d-%H%M%S}-{number:06x}", "started_at": when.isoformat()}
            own |= {"expected_id": hex_id, "received_id": hex_id, "verdict": "PASS" if number % 9 else "FAIL"}
            own["details"] = template["details"] | {"aircraft": mark, "elt_serial": f"SN{number % aircraft}"}
            chain.append(store.db, json.dumps(template | own))


def search_ms(query: Query) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        with open_store() as store:
            assert list(store.search(query, 200))
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def write_lists(count: int) -> None:
    header = "registration address hex_id kind position_source model serial_number registered_on battery_expires"
    rows = [header.split()]
    for number in range(count):
        (mark, hex_id), day = beacon(number), f"{START + timedelta(number % 4000):%d/%m/%Y}"
        rows.append([mark, "", hex_id, "fixed", "no", "ME406", f"SN{number}", day, day])
    with open("list.csv", "w", newline="") as stream:  # noqa: PTH123
        csv.writer(stream).writerows(rows)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save("list.xlsx")


def job_seconds() -> float:
    mark, hex_id = beacon(0)
    burst = f"hex:{eltbridge.encode(tail=mark).hex}"
    options = ("--expect", hex_id, "--tester", burst, "--elt-serial", "SN0")
    return median_seconds(ELTBRIDGE, "verify", *options, runs=7)


def due_dates(mark: str) -> None:
    write_lists(3)
    report('python -c "import click"', f"{median_seconds(sys.executable, '-c', 'import click', runs=7):.3f} s")
    for name, command, target in (
        ("fleet due, a list of three", ("fleet", "due", "list.csv", "--dates", "day-first"), "0.5 s"),
        ("one aircraft's file", ("aircraft", mark), "0.5 s"),
        ("fleet due, all", ("fleet", "due", "--all"), "3 s"),
        ("fleet due, all, as JSON", ("fleet", "due", "--all", "--json"), "3 s"),
    ):
        report(f"{RECORDS:,} records: {name}", f"{median_seconds(ELTBRIDGE, *command, runs=3):.2f} s", target)
    megabytes = peak_megabytes(ELTBRIDGE, "fleet", "due", "--all")
    report(f"{RECORDS:,} records: fleet due, all, memory", f"{megabytes:.0f} MB", "155 MB")
    export = (ELTBRIDGE, "records", "export", "all.xlsx", "--overwrite")
    report(f"{RECORDS:,} records: export to XLSX", f"{median_seconds(*export, runs=1):.1f} s", "25 s")
    report(f"{RECORDS:,} records: export to XLSX, memory", f"{peak_megabytes(*export):.0f} MB")


def main() -> None:
    with scratch():
        alone = job_seconds()
        fill_store(EARLIER_RUNS, 1)
        figure = f"{job_seconds():.2f} s against {alone:.2f} s"
        report(f"a job whose ID has {EARLIER_RUNS:,} earlier runs, and one with none", figure, "a fifth more")
    mark, hex_id = beacon(1234)
    queries = {
        "newest": Query(),
        "mark": Query(mark=mark),
        "ID": Query(hex_id=hex_id),
        "serial number": Query(serial="SN1234"),
        "verdict": Query(verdict="FAIL"),
        "one month": Query(since=START.date(), until=START.date() + timedelta(30)),
        "all dates": Query(since=START.date()),
        "the start of a serial number": Query(text="SN123"),
        "the end of a mark": Query(text=mark[-3:]),
        "a start that every record has": Query(text="4X"),
    }
    with scratch():
        fill_store()
        for name, query in queries.items():
            report(f"search of {RECORDS:,} records: {name}", f"{search_ms(query):.1f} ms", "100 ms")
        due_dates(mark)
        for count in (10_000, 100_000):
            write_lists(count)
            for name in ("list.csv", "list.xlsx"):
                seconds = median_seconds(ELTBRIDGE, "fleet", "check", name, "--json", runs=3)
                report(f"fleet check of {count:,} beacons, {name}", f"{seconds:.1f} s", f"{count * 3 // 10_000} s")


if __name__ == "__main__":
    main()
