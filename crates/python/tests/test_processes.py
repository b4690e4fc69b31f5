"""Programs that end, fork or wait for a lock. The time limits only turn a hang into a failure."""

import fcntl
import signal
import subprocess
import sys
import threading

import bloomkit
import pytest


def run(script):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)


@pytest.mark.parametrize(
    "call",
    [
        "seen.update(key for key in itertools.count())",
        "seen.update(iter(polling, 1))",
        "seen.contains_many(str(key) for key in range(100_000))",
        "seen.contains_many(numpy.arange(100_000))",
        "seen.update(list(range(100_000)))",
        "seen.add(Slow())",
        "bloomkit.BloomierMap(((polling(), 0) for _ in itertools.count()), 0.1)",
    ],
)
def test_a_program_may_end_while_a_daemon_thread_is_in_a_call(call):
    script = f"""
import bloomkit, itertools, numpy, threading, time, warnings
warnings.simplefilter("ignore")
seen = bloomkit.StandardFilter(1_000, 0.01)
def polling():
    time.sleep(0.0005)
    return 0
class Slow:
    def __index__(self):
        return polling()
def work():
    while True:
        {call}
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.05)
"""
    assert [run(script).returncode for _ in range(4)] == [0] * 4


def test_the_first_import_may_come_during_a_fork():
    script = """
import os, threading
def import_elsewhere():
    thread = threading.Thread(target=lambda: __import__("bloomkit"))
    thread.start()
    thread.join()
os.register_at_fork(before=import_elsewhere)
if os.fork() == 0:
    os._exit(0)
import bloomkit
seen = bloomkit.StandardFilter(9, 0.01)
seen.update([1])
assert 1 in seen
"""
    assert run(script).returncode == 0


@pytest.fixture
def path(tmp_path):
    bloomkit.PagedFilter(1_000, 1e-9).save(tmp_path / "f")
    return tmp_path / "f"


def test_a_writer_follows_the_file_that_has_replaced_its_own(path, program):
    with bloomkit.PagedFile(path, writable=True) as file:
        program("add f", "theirs\n")
        file.add("ours")
        file.flush()
        for filter in (file, file.load(), bloomkit.load(path)):
            assert "ours" in filter and "theirs" in filter
    assert "ours" in file and "ours" in file.load()


def test_a_flush_that_waits_for_the_lock_hears_ctrl_c(path):
    script = f"""
import bloomkit, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
file = bloomkit.PagedFile({str(path)!r}, writable=True)
file.add("a")
signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
signal.setitimer(signal.ITIMER_REAL, 0.2)
file.flush()
"""
    with open(path, "r+b") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        ended = run(script)
    assert ended.returncode == -signal.SIGINT
    assert "KeyboardInterrupt" in ended.stderr and "not flushed are lost" in ended.stderr


def test_other_threads_run_while_a_dropped_writer_waits(path):
    file = bloomkit.PagedFile(path, writable=True)
    file.add("a")
    with open(path, "r+b") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        threading.Timer(0.1, fcntl.flock, (holder, fcntl.LOCK_UN)).start()
        del file
    assert "a" in bloomkit.load(path)
