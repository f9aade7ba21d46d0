"""In a process of its own, since the allocator's setting lasts."""

import platform
import subprocess
import sys

import pytest

SCRIPT = """
import threading
import psutil
from dinword.station import memory

def churn():
    blocks = [bytearray(b"x" * 50_000) for _ in range(1000)]
    kept.append(blocks[-1])  # the top of the heap, under which nothing is given back unasked

def grown():
    return (psutil.Process().memory_info().rss - before) // 10**6

def churn_and_stay():
    churn()
    churned.release()
    threading.Event().wait()

memory.share_one_heap()
kept, churned, before = [], threading.Semaphore(0), psutil.Process().memory_info().rss
for _ in range(4):
    threading.Thread(target=churn_and_stay, daemon=True).start()
    churned.acquire()
print(grown())
memory.give_back()
print(grown())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="no other allocator is told anything")
def test_what_one_thread_frees_serves_the_next_and_is_given_back():
    shared_mb, left_mb = map(int, subprocess.check_output([sys.executable, "-c", SCRIPT]).split())
    assert 40 < shared_mb < 75 and left_mb < 10
