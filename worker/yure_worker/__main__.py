"""A pool of so many processes, for the embedded service: `yure worker` without the command's imports."""

import sys

from yure.lazy import importing

if __name__ == "__main__":
    with importing(for_good=True):
        from yure_worker.pool import run_pool
        from yure_worker.settings import QUEUES, Settings

    sys.exit(run_pool(Settings(), int(sys.argv[1]), QUEUES))
