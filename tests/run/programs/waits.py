"""Waits for 0.2 s in Python's ways. Prints the milliseconds that each took."""

import asyncio
import contextlib
import multiprocessing
import queue
import signal
import subprocess
import threading
import time


def in_parallel(kind):
    workers = [kind(target=time.sleep, args=[length]) for length in (0.2, 0.1, 0.2)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()


async def gathered():
    await asyncio.gather(asyncio.sleep(0.1), asyncio.sleep(0.2))


def spin():
    end = time.time() + 0.2
    while time.time() < end:
        pass


def alarm():
    signal.signal(signal.SIGALRM, lambda *_: None)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    signal.pause()


def locks_take_no_time():
    for _ in range(20_000):
        with threading.Lock():
            pass
    time.sleep(0.2)


for name, wait in {
    "sleep": lambda: time.sleep(0.2),
    "Event": lambda: threading.Event().wait(0.2),
    "Queue": lambda: queue.Queue().get(timeout=0.2),
    "subprocess": lambda: subprocess.run(["sleep", "100"], timeout=0.2),
    "threads": lambda: in_parallel(threading.Thread),
    "processes": lambda: in_parallel(multiprocessing.get_context("fork").Process),
    "asyncio": lambda: asyncio.run(gathered()),
    "spin": spin,
    "alarm": alarm,
    "locks": locks_take_no_time,
}.items():
    start = time.monotonic()
    with contextlib.suppress(queue.Empty, subprocess.TimeoutExpired):
        wait()
    print(f"{name}: {(time.monotonic() - start) * 1000}")
