"""`stopwatch.py one|all COMMAND...` prints the seconds and the peak megabytes of a command, on one core or on all.

It is a process of its own because a child's peak memory starts at the size of its parent.
"""

import os
import subprocess
import sys
import time

if __name__ == "__main__":
    if sys.argv[1] == "one" and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    start = time.perf_counter()
    with subprocess.Popen(sys.argv[2:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        usage = os.wait4(process.pid, 0)[2]
    print(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
