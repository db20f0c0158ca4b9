"""`yure worker` for the embedded service, without the command's imports.

Its arguments are the number of processes, and the seconds before the first sweep.
"""

import sys

from yure.lazy import importing

if __name__ == "__main__":
    with importing(for_good=True):
        from yure_worker.pool import run_pool
        from yure_worker.settings import QUEUES, Settings

    sys.exit(run_pool(Settings(), int(sys.argv[1]), QUEUES, float(sys.argv[2])))
