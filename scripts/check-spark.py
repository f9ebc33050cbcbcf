"""Started by check-spark.sh, on Linux. Arguments choose among the checks: pyarrow, exchange, cluster, refusal."""

import csv
import datetime
import decimal
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = {"spark.ui.enabled": "false", "spark.driver.host": "127.0.0.1", "spark.sql.session.timeZone": "UTC"}
SHARDS = 6
VALUATION = """valuation: book
products: [term]
bases: [sult]
date: 2025-12-31
age_basis: last
policies: { file: book.csv, empty_cells: default, columns: { m: 1 } }
group_by: [region]
"""


def make_book():
    """Writes the book as CSV, and gives it as a table."""
    draw = random.Random(1)
    rows = []
    for number in range(3000):
        issue = datetime.date(2025, 12, 31) - datetime.timedelta(draw.randrange(3000))
        rows.append({
            "id": 2**62 + number,
            "birth_date": issue - datetime.timedelta(draw.randrange(8000, 20000)),
            "issue_date": issue,
            "n": draw.randrange(10, 30),
            "amount": None if number % 50 == 0 else decimal.Decimal(draw.randrange(10**8)).scaleb(-2),
            "count": draw.random(),
            "region": draw.choice(["Nord", "Süd", 'a "b", c', None]),
        })
    with open("book.csv", "w", newline="", encoding="utf8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    Path("v.yaml").write_text(VALUATION)
    return pa.Table.from_pylist(rows)


def curtate(*arguments):
    done = subprocess.run(["node", ROOT / "dist" / "cli.js", *arguments], capture_output=True, encoding="utf8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def results_of(policies):
    """The rows of results, by id, since a folder need not keep the book's order."""
    curtate("run", "v.yaml", "--policies", policies, "--out", "rows.json")
    return by_id(json.loads(Path("rows.json").read_text("utf8")))


def by_id(rows):
    return sorted(rows, key=lambda row: row["id"])


def retyped(table, **types):
    return table.cast(pa.schema([(field.name, types.get(field.name, field.type)) for field in table.schema]))


def check_pyarrow(book):
    expected = results_of("book.csv")
    nested = book.append_column("riders", pa.array([[1, 2]] * len(book)))
    coded = retyped(book, region=pa.dictionary(pa.int32(), pa.string()), n=pa.uint8(), id=pa.uint64())
    timed = retyped(book, birth_date=pa.timestamp("ns"), issue_date=pa.timestamp("us", "UTC"))
    wide = retyped(book, id=pa.decimal128(20, 0), amount=pa.decimal128(38, 18))
    deltas = {"id": "DELTA_BINARY_PACKED", "region": "DELTA_BYTE_ARRAY", "count": "BYTE_STREAM_SPLIT"}
    ways = [
        *((nested, {"compression": codec}) for codec in ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]),
        (coded, {"row_group_size": 700, "data_page_size": 512, "write_batch_size": 50, "write_page_checksum": True}),
        (timed, {"data_page_version": "2.0"}),
        (timed, {"use_deprecated_int96_timestamps": True}),
        (timed, {"use_deprecated_int96_timestamps": True, "use_dictionary": False}),
        (wide, {"use_dictionary": False}),
        (book, {"store_decimal_as_integer": True, "use_dictionary": False, "column_encoding": deltas, "data_page_version": "2.0"}),
    ]
    for table, options in ways:
        pq.write_table(table, "theirs.parquet", **options)
        assert results_of("theirs.parquet") == expected, options
    curtate("run", "v.yaml", "--out", "ours.parquet")
    assert pq.read_table("ours.parquet").to_pylist() == expected


def check_exchange(book):
    from pyspark.sql import SparkSession

    expected = results_of("book.csv")
    pq.write_table(book, "book.parquet")
    curtate("run", "v.yaml", "--out", "ours.parquet")
    spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()
    try:
        spark.sparkContext.setLogLevel("ERROR")
        assert by_id(row.asDict() for row in spark.read.parquet("ours.parquet").collect()) == expected
        frame = spark.read.parquet("book.parquet")
        frame.withColumn("issue_date", frame.issue_date.cast("timestamp")).repartition(3).write.parquet("plain")
        frame.write.partitionBy("region").option("compression", "zstd").parquet("partitioned")
    finally:
        spark.stop()
    for folder in ["plain", "partitioned"]:
        assert results_of(folder) == expected, folder


def submit(master, log, *arguments):
    settings = [part for key, value in SETTINGS.items() for part in ["--conf", f"{key}={value}"]]
    command = [Path(os.environ["SPARK_HOME"]) / "bin" / "spark-submit", "--master", master, *settings, ROOT / "spark" / "run.py"]
    return subprocess.Popen([*command, "v.yaml", *arguments], stdout=log, stderr=subprocess.STDOUT)


def descendants(ancestor):
    """The command line of each process below `ancestor`, by its id."""
    found = {}
    for path in Path(f"/proc/{ancestor}/task").glob("*/children"):
        try:
            for child in map(int, path.read_text().split()):
                found[child] = Path(f"/proc/{child}/cmdline").read_text("utf8", "replace").split("\0")
                found.update(descendants(child))
        except OSError:
            continue  # It has just ended.
    return found


def end(processes):
    for process in processes:
        try:
            os.kill(process, signal.SIGKILL)
        except ProcessLookupError:
            pass


def end_an_executor(driver):
    """Waits until an executor of this driver is in the middle of a shard, and ends it with all that it started."""
    deadline = time.monotonic() + 600
    while driver.poll() is None and time.monotonic() < deadline:
        for executor, command in descendants(driver.pid).items():
            if not any(part.endswith("CoarseGrainedExecutorBackend") for part in command):
                continue
            below = descendants(executor)
            for process, shard in below.items():
                if "--shard" not in shard:
                    continue
                os.kill(process, signal.SIGSTOP)
                index = shard[shard.index("--shard") + 1].split("/")[0]
                if not Path(f"parts/shard-{index}-of-{SHARDS}.part").exists():
                    end([executor, *below])
                    return index
                os.kill(process, signal.SIGCONT)
        time.sleep(0.02)
    return None


def finish(driver, log):
    try:
        driver.wait(600)
    finally:
        if driver.poll() is None:
            end([*descendants(driver.pid), driver.pid])
    return Path(log.name).read_text("utf8", "replace")


def check_cluster(book):
    pq.write_table(book, "book.parquet")
    flags = ["--policies", "book.parquet", "--out", "out.parquet", "--cashflows", "flows.csv", "--manifest", "run.json", "--json"]
    totals = curtate("run", "v.yaml", *flags)
    # The manifest holds the hash of each output.
    manifest = Path("run.json").read_text()
    Path("run.json").unlink()
    with open("cluster.log", "w") as log:
        driver = submit("local-cluster[2,1,1024]", log, "--shards", str(SHARDS), "--parts", "parts", *flags)
        try:
            lost = end_an_executor(driver)
        finally:
            output = finish(driver, log)
    assert driver.returncode == 0 and totals in output, output
    assert lost is not None, "No executor was caught in the middle of a shard."
    assert Path("run.json").read_text() == manifest
    print(f"An executor was ended during shard {lost}.")


def check_refusal(_):
    Path("bad.csv").write_text(Path("book.csv").read_text("utf8") + "P1,1980-02-30,2020-01-01,10,1,1,Nord\n", "utf8")
    with open("refusal.log", "w") as log:
        driver = submit("local[2]", log, "--shards", "2", "--parts", "bad-parts", "--policies", "bad.csv", "--out", "bad-out.csv")
        output = finish(driver, log)
    assert driver.returncode == 1 and not Path("bad-out.csv").exists(), output
    assert "Line 3002, policy `P1`, column `birth_date`: `1980-02-30` is not a date." in output, output
    assert "\tat " not in output and "Traceback" not in output, output


CHECKS = {"pyarrow": check_pyarrow, "exchange": check_exchange, "cluster": check_cluster, "refusal": check_refusal}

with tempfile.TemporaryDirectory(prefix="curtate-spark-") as scratch:
    os.chdir(scratch)
    os.environ["SPARK_LOCAL_DIRS"] = scratch
    # A local cluster leaves each job's files under SPARK_HOME, so that is a folder of links which goes with the rest.
    home = Path(scratch) / "spark"
    home.mkdir()
    for name in ["bin", "jars", "python"]:
        (home / name).symlink_to(Path(os.environ["SPARK_HOME"]) / name)
    os.environ["SPARK_HOME"] = str(home)
    table = make_book()
    for name in sys.argv[1:] or CHECKS:
        CHECKS[name](table)
        print(f"{name}: passed", flush=True)
