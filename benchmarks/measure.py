"""`measure.py RUNS COMMAND...` prints the least wall time of the runs, and their peak memory, as table cells."""

import resource
import subprocess
import sys
import time

seconds = []
for _ in range(int(sys.argv[1])):
    start = time.perf_counter()
    subprocess.run(sys.argv[2:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    seconds.append(time.perf_counter() - start)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(f"{min(seconds):.2f} | {peak / 1e6:.0f}")
