"""`bloomkit.spark`, on two executor processes."""

import os
import subprocess
import sys

import bloomkit
import bloomkit.spark
import pytest
from bloomkit._storage import Mounted
from children import PATIENCE

KEYS = 200_000


def alone(members, items, **options):
    seen = bloomkit.PagedFilter(items, 1e-6, **options)
    seen.update(members)
    return seen


def test_failing_tasks_still_give_the_file_of_one_process(spark, tmp_path, flaky_tasks):
    frame = spark.range(0, KEYS, numPartitions=3).selectExpr("concat('é', id) as `a.b`")
    bloomkit.spark.build(frame, "`a.b`", tmp_path / "f", rate=1e-6, seed=5)

    assert (tmp_path / "f").read_bytes() == alone(
        (f"é{n}" for n in range(KEYS)), KEYS, seed=5
    ).to_bytes()
    assert flaky_tasks() == {"_route", "_build_parts"}
    assert os.listdir(tmp_path) == ["f"]


def test_a_job_that_fails_for_good_leaves_the_old_file(spark, tmp_path):
    frame = spark.createDataFrame([(2**62 + 1,), (None,), (-3,)], "key bigint")
    bloomkit.spark.build(frame, "key", tmp_path / "f", items=9, rate=1e-6)
    failing = spark.range(9).selectExpr("if(id < 8, id, raise_error('on purpose')) as key")
    with pytest.raises(Exception, match="on purpose"):
        bloomkit.spark.build(failing, "key", tmp_path / "f", items=9, rate=1e-6)
    assert bloomkit.load(tmp_path / "f") == alone([2**62 + 1, -3], 9)
    assert os.listdir(tmp_path) == ["f"]


# The first is soon loaded, and the second never.
@pytest.mark.parametrize("items", [100, 5_000_000])
def test_keep_and_drop_share_out_every_row(spark, tmp_path, items):
    alone(range(10), items).save(tmp_path / "f")
    frame = spark.range(5, 15).selectExpr("id", "struct(nullif(int(id), 7) as key) as nested")
    kept = bloomkit.spark.keep(frame, "nested.key", tmp_path / "f")
    dropped = bloomkit.spark.drop(frame, "nested.key", tmp_path / "f")
    assert kept.schema == frame.schema and [row.id for row in kept.collect()] == [5, 6, 8, 9]
    assert [row.id for row in dropped.collect()] == [7, 10, 11, 12, 13, 14]


def test_a_key_of_several_columns_is_the_same_as_in_python(spark, tmp_path):
    rows = [("example.com", 443), ("example.com", None), (None, 80), ("7", 80)]
    frame = spark.createDataFrame(rows, "host string, port int")
    bloomkit.spark.build(frame, ["host", "port"], tmp_path / "f", rate=1e-6)
    assert bloomkit.load(tmp_path / "f") == alone([rows[0], rows[3]], 2, keys="text,int")

    asked = spark.createDataFrame([*rows, ("7", 443)], frame.schema)
    asked = asked.selectExpr("struct(string(port) as port) as url", "host")
    kept = bloomkit.spark.keep(asked, ["host", "url.port"], tmp_path / "f")
    assert [(row.host, row.url.port) for row in kept.collect()] == [
        ("example.com", "443"),
        ("7", "80"),
    ]

    with pytest.raises(TypeError, match="keys are text,int"):
        bloomkit.spark.keep(frame, ["port", "host"], tmp_path / "f")
    with pytest.raises(ValueError, match="parts of a key"):
        bloomkit.spark.keep(frame, "host", tmp_path / "f")
    with pytest.raises(TypeError, match="keys are text"):
        bloomkit.spark.build(frame, ["host", "port"], tmp_path / "g", rate=0.1, keys="text")


def test_two_filters_of_one_name_are_never_confused(spark, tmp_path):
    path, frame = tmp_path / "f", spark.range(0, 4, numPartitions=4)
    alone([1], 9).save(path)
    stale = bloomkit.spark.drop(frame, "id", path)
    assert [row.id for row in bloomkit.spark.keep(frame, "id", path).collect()] == [1]
    alone([2], 9).save(path)
    assert [row.id for row in bloomkit.spark.keep(frame, "id", path).collect()] == [2]
    with pytest.raises(Exception, match="replaced by another filter"):
        stale.collect()


def test_what_cannot_work_is_refused_before_any_job(spark, tmp_path, program):
    frame = spark.range(1).selectExpr("id", "1.5d as share")
    with pytest.raises(TypeError, match="holds double"):
        bloomkit.spark.build(frame, "share", tmp_path / "f", rate=0.1)
    with pytest.raises(ValueError, match="is a URL"):
        bloomkit.spark.build(frame, "id", "s3a://bucket/f", rate=0.1)
    with pytest.raises(ValueError, match="above 0 and below 1"):
        bloomkit.spark.build(frame, "id", tmp_path / "f", rate=2)
    program("build -o text --variant paged", "1\n")
    with pytest.raises(TypeError, match="keys are text"):
        bloomkit.spark.keep(frame, "id", tmp_path / "text")


def test_dotted_and_repeated_names_are_kept_apart(spark, tmp_path):
    path, numbers = tmp_path / "f", spark.range(4)
    alone([1], 9).save(path)
    for columns, key in [
        (["id", "id + 5 as `a.b`"], "id"),
        (["id as `a.b`"], "a.b"),
        (["id", "7 as twice", "8 as twice"], "id"),
        (["struct(id) as user", "id + 1 as id"], "user.id"),
    ]:
        frame = numbers.selectExpr(*columns)
        kept, rows = bloomkit.spark.keep(frame, key, path), frame.collect()
        assert kept.schema == frame.schema and kept.collect() == [rows[1]]
        assert bloomkit.spark.drop(frame, key, path).collect() == [rows[0], *rows[2:]]


def test_a_collation_that_is_not_binary_is_refused(spark, tmp_path):
    alone(["brian"], 9).save(tmp_path / "f")
    frame = spark.sql("select collate('BRIAN', 'UTF8_LCASE') as name")
    with pytest.raises(TypeError, match="UTF8_LCASE"):
        bloomkit.spark.keep(frame, "name", tmp_path / "f")
    with pytest.raises(TypeError, match="UTF8_LCASE"):
        bloomkit.spark.build(frame, "name", tmp_path / "f", rate=0.1)


@pytest.mark.parametrize("members", [10, 3_000_000])
def test_a_ribbon_filter_selects_too(spark, tmp_path, members):
    bloomkit.RibbonFilter(range(1 - members, 1), 1e-9).save(tmp_path / "f")
    kept = bloomkit.spark.keep(spark.range(-2, 3), "id", tmp_path / "f")
    assert [row.id for row in kept.collect()] == [-2, -1, 0]


def test_keys_that_are_added_in_place_fail_a_job_that_was_planned_before(spark, tmp_path):
    path, frame = tmp_path / "f", spark.range(4)
    alone([1], 9).save(path)
    for key in (2, 3):
        stale = bloomkit.spark.keep(frame, "id", path)
        assert stale.count() == key - 1
        with bloomkit.PagedFile(path, writable=True) as file:
            file.add(key)
        with pytest.raises(Exception, match="has had keys added"):
            stale.collect()


def test_another_user_may_write_parts_but_not_list_their_folder(tmp_path):
    folder = Mounted(str(tmp_path / "f")).make_folder()
    assert os.stat(folder).st_mode & 0o007 == 0o007
    assert os.stat(os.path.dirname(folder)).st_mode & 0o077 == 0o011


def test_a_client_of_spark_connect_never_touches_the_storage(spark, tmp_path):
    script = """if True:
        import sys
        import bloomkit.spark
        from bloomkit._storage import Mounted
        from pyspark.sql import SparkSession

        # Tasks import the module afresh, so only the client is cut off.
        Mounted.join = Mounted.remove_folder = Mounted.open = None
        builder = SparkSession.builder.remote("local[2]").config("spark.ui.enabled", False)
        builder = builder.config("spark.python.authenticate.socketTimeout", f"{sys.argv[2]}s")
        spark = builder.config("spark.connect.grpc.binding.address", "127.0.0.1").getOrCreate()
        bloomkit.spark.build(spark.range(5), "id", sys.argv[1], rate=1e-6)
        print(bloomkit.spark.keep(spark.range(3, 9), "id", sys.argv[1]).count())
        spark.stop()"""
    command = [sys.executable, "-c", script, tmp_path / "f", str(PATIENCE)]
    printed = subprocess.check_output(command)
    assert printed.split()[-1] == b"2" and os.listdir(tmp_path) == ["f"]
    assert bloomkit.load(tmp_path / "f") == alone(range(5), 5)
