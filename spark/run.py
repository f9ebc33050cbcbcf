"""Runs a valuation on a Spark cluster: a task for each shard, and then `curtate merge` on the driver.

    spark-submit run.py VALUATION --shards N --parts FOLDER [the flags of `curtate run`]

The valuation's files and FOLDER must have the same paths on every machine. See docs/clusters.md.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
# The flags of `run` that `merge` takes too.
OUTPUTS = ["--out", "--cashflows", "--period", "--paths", "--rejects", "--manifest"]
# Faults that may be a machine's, and so are worth another try. Any other is the input's.
PASSING = re.compile(r"^error\[(worker-stopped|unwritable-file|internal)\]", re.M)
FAILED = "curtate's shard failed: "


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--shards", type=int, required=True, help="the number of tasks")
    parser.add_argument("--parts", required=True, help="a folder that every machine can write to")
    parser.add_argument("--executor-node", help="the executors' own Node, in place of a copy of the driver's")
    parser.add_argument("--jobs", help="the threads of each task (default: spark.task.cpus)")
    parser.add_argument("--json", action="store_true", help="print the totals with every digit")
    for flag in OUTPUTS:
        parser.add_argument(flag, help="as for `curtate run`")
    options, others = parser.parse_known_args()
    if options.shards < 1:
        parser.error("--shards must be 1 or more")
    outputs = [f"{flag}={value}" for flag in OUTPUTS if (value := getattr(options, flag[2:])) is not None]
    return options, others, outputs


def dependencies(package, found):
    """Adds the folder of each package that `package` needs, wherever Node would find it."""
    for name in json.loads((package / "package.json").read_text("utf8")).get("dependencies", {}):
        places = (folder / "node_modules" / name for folder in [package, *package.parents])
        folder = next((place for place in places if place.is_dir()), None)
        if folder is not None and folder not in found:
            found.add(folder)
            dependencies(folder, found)
    return found


def pack(archive, node):
    """Writes curtate, what it depends on and perhaps Node. Gives the path of the command within the archive."""
    folders = [PACKAGE / name for name in ["package.json", "dist", "products"]] + sorted(dependencies(PACKAGE, set()))
    root = os.path.commonpath(folders)
    # Spark keeps the files' modes from a .tar.gz, but not from a .tar.
    with tarfile.open(archive, "w:gz", compresslevel=1, dereference=True) as tar:
        for folder in folders:
            if not any(other in folder.parents for other in folders):
                tar.add(folder, Path("js") / folder.relative_to(root))
        if node is not None:
            tar.add(node, "node")
    return str(Path("js") / PACKAGE.relative_to(root) / "dist" / "cli.js")


def shard_task(node, cli, arguments, shards, folder):
    """The function that an executor runs. It gives a row for each shard that refuses its input."""

    def run(batches):
        import pyarrow
        from pyspark import SparkFiles

        shipped = SparkFiles.get("curtate")
        for batch in batches:
            for index in batch.column(0).to_pylist():
                command = [node or os.path.abspath(f"{shipped}/node"), os.path.abspath(f"{shipped}/{cli}"), "run", *arguments]
                done = subprocess.run(
                    [*command, "--shard", f"{index}/{shards}"], cwd=folder, capture_output=True, encoding="utf8", errors="replace"
                )
                if done.returncode == 0:
                    continue
                start = re.search(r"^error", done.stderr, re.M)
                message = done.stderr[start.start() if start else 0 :].strip()
                if start is None or done.returncode not in (1, 2) or PASSING.search(message):
                    raise RuntimeError(FAILED + json.dumps(f"Shard {index} ended with code {done.returncode}.\n{message}"))
                yield pyarrow.RecordBatch.from_pydict({"shard": [index], "message": [message]})

    return run


def run_shards(options, arguments, node):
    """Gives what went wrong, or nothing."""
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.appName("curtate").getOrCreate()
    try:
        spark.sparkContext.setLogLevel("OFF")
        with tempfile.TemporaryDirectory() as scratch:
            archive = os.path.join(scratch, "curtate.tar.gz")
            cli = pack(archive, None if options.executor_node else node)
            spark.sparkContext.addArchive(f"{archive}#curtate")
            jobs = options.jobs or spark.conf.get("spark.task.cpus", "1")
            arguments = [*arguments, f"--parts={options.parts}", f"--jobs={jobs}"]
            task = shard_task(options.executor_node, cli, arguments, options.shards, os.getcwd())
            indices = spark.range(1, options.shards + 1, numPartitions=options.shards)
            refusals = sorted(indices.mapInArrow(task, "shard long, message string").collect())
    except Exception as error:
        own = re.search(re.escape(FAILED) + r'("(?:[^"\\]|\\.)*")', str(error))
        # Spark's own reason, without the frames of its traces.
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith(("\t", " "))]
        return "error: Spark could not finish the shards.\n" + (json.loads(own[1]) if own else "\n".join(lines[:6]))
    finally:
        spark.stop()
    if not refusals:
        return None
    return f"{refusals[0].message}\n\n{len(refusals)} of {options.shards} shards failed. The first is shard {refusals[0].shard}."


def main():
    options, others, outputs = parse_arguments()
    node = shutil.which("node")
    if node is None:
        sys.exit("error: The driver needs Node 20 or later on its PATH.")
    # What is on the PATH may be a version manager's script.
    node = subprocess.check_output([node, "--print", "process.execPath"], encoding="utf8").strip()
    failure = run_shards(options, [*others, *outputs], node)
    if failure:
        sys.exit(failure)
    merge = [node, PACKAGE / "dist" / "cli.js", "merge", options.parts, *outputs, *(["--json"] if options.json else [])]
    sys.exit(subprocess.run(merge).returncode)


if __name__ == "__main__":
    main()
