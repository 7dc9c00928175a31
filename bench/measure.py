"""Runs a command, then writes its wall seconds, peak resident kilobytes and processor seconds to descriptor 3."""

import os
import resource
import subprocess
import sys
import time


def main() -> int:
    started = time.perf_counter()
    status = subprocess.call(sys.argv[1:])
    seconds = time.perf_counter() - started
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak = usage.ru_maxrss
    kilobytes = peak / 1024 if sys.platform == "darwin" else peak
    os.write(3, f"{seconds} {kilobytes} {usage.ru_utime + usage.ru_stime}".encode())
    return status


if __name__ == "__main__":
    sys.exit(main())
