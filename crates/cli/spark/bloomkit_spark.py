"""Builds a filter from keys in a Spark cluster, and filters a dataset by it.

    spark-submit bloomkit_spark.py build KEYS FILTER --items 1G [other options of bloomkit build]
    spark-submit bloomkit_spark.py check FILTER LINES OUTPUT [-v]

KEYS, LINES and OUTPUT are text datasets. FILTER is a file on the driver. The bloomkit program must
be on the PATH of the driver and of every executor, or be named with --program.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from pyspark import RDD, SparkContext, SparkFiles


def build(keys: RDD[bytes], options: Sequence[str], program: str = "bloomkit") -> bytes:
    """The filter that `bloomkit build` with these options makes of all the keys.

    The options must fix --items and the seed, since only filters of one shape merge. A task keeps
    no state outside its result, so Spark can retry it freely.
    """

    def build_shard(lines: Iterable[bytes]) -> Iterator[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            shard = Path(folder, "shard")
            _feed([program, "build", "-o", shard, *options], lines)
            yield shard.read_bytes()

    def merge(first: bytes, second: bytes) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            ours, theirs = Path(folder, "ours"), Path(folder, "theirs")
            ours.write_bytes(first)
            theirs.write_bytes(second)
            command = [program, "merge", "-o", "-", ours, theirs]
            return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout

    return keys.mapPartitions(build_shard).treeReduce(merge)


def check(
    lines: RDD[bytes], filter_file: Path, options: Sequence[str] = (), program: str = "bloomkit"
) -> RDD[bytes]:
    """The lines that `bloomkit check` with these options selects."""
    # Sent as a file, which each executor fetches once, and which may be of any size.
    lines.context.addFile(filter_file.resolve().as_uri())
    name = filter_file.resolve().name

    def check_partition(part: Iterable[bytes]) -> Iterator[bytes]:
        with tempfile.TemporaryFile() as selected:
            command = [program, "check", SparkFiles.get(name), *options]
            # As for grep, 1 only means that no line was selected.
            _feed(command, part, stdout=selected, good_codes=(0, 1))
            selected.seek(0)
            yield from (line[:-1] for line in selected)

    return lines.mapPartitions(check_partition)


def _feed(
    command: Sequence[str | Path],
    lines: Iterable[bytes],
    stdout: IO[bytes] | None = None,
    good_codes: Sequence[int] = (0,),
) -> None:
    """Runs the command on the lines, and fails the task with the program's message if it fails."""
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=stdout, stderr=messages)
        try:
            # A program that has stopped reading says why through its exit code.
            with contextlib.suppress(BrokenPipeError), process.stdin as pipe:
                pipe.writelines(line + b"\n" for line in lines)
        finally:
            process.wait()
        messages.seek(0)
        said = messages.read().decode(errors="replace")
    if process.returncode not in good_codes:
        raise RuntimeError(f"{command[0]} {command[1]} exited with {process.returncode}: {said}")
    sys.stderr.write(said)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--program", default="bloomkit")
    steps = parser.add_subparsers(dest="step", required=True)
    building = steps.add_parser("build", allow_abbrev=False)
    building.add_argument("keys")
    building.add_argument("filter", type=Path)
    building.add_argument("--items", required=True)
    checking = steps.add_parser("check", allow_abbrev=False)
    checking.add_argument("filter", type=Path)
    checking.add_argument("lines")
    checking.add_argument("output")
    args, options = parser.parse_known_args()

    with SparkContext(appName="bloomkit") as spark:
        if args.step == "build":
            keys = spark.textFile(args.keys, use_unicode=False)
            merged = build(keys, ["--items", args.items, *options], args.program)
            # Through the program, which checks the filter and replaces the file atomically.
            command = [args.program, "merge", "-o", args.filter, "/dev/stdin"]
            subprocess.run(command, input=merged, check=True)
        else:
            lines = spark.textFile(args.lines, use_unicode=False)
            check(lines, args.filter, options, args.program).saveAsTextFile(args.output)


if __name__ == "__main__":
    main()
