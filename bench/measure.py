"""Runs a command, then writes its wall seconds and peak resident kilobytes to descriptor 3."""

import os
import resource
import subprocess
import sys
import time


def main() -> int:
    started = time.perf_counter()
    status = subprocess.call(sys.argv[1:])
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    kilobytes = peak / 1024 if sys.platform == "darwin" else peak
    os.write(3, f"{seconds} {kilobytes}".encode())
    return status


if __name__ == "__main__":
    sys.exit(main())
