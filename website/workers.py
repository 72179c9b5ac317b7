"""Do the lessons' jobs, each in a process of its own, and say how far they have got."""

import gc
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from time import process_time
from typing import Any

from website.cache import Job

_LIBRARIES = ["website.cache", "scipy.optimize", "scipy.stats"]


def work(jobs: list[Job], workers: int) -> list[str]:
    """Fill the cache. Give a sentence for each lesson that could not be run."""
    left = [job for job in jobs if not job.is_done()]
    print(f"Frames: {len(jobs) - len(left)} of {len(jobs)} notebooks are cached.", flush=True)
    # The arrays are small, and the workers already fill the cores.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MPLBACKEND="agg")
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload(_LIBRARIES)

    def alone(job: Job) -> tuple[list[dict[str, Any]], float]:
        with ProcessPoolExecutor(1, context) as process:
            return process.submit(_timed, job).result()

    problems, pool = [], ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(alone, job): job.name for job in left}
        for count, future in enumerate(as_completed(futures), 1):
            name = futures[future]
            try:
                news = _summary(*future.result())
            except Exception as error:
                news = "failed"
                problems.append(f"{name} did not run, so it shows its stills: {error!r}")
            print(f"[{count}/{len(left)}] {name}: {news}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return problems


def _timed(job: Job) -> tuple[list[dict[str, Any]], float]:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends a worker without a traceback
    gc.freeze()  # figures make much garbage, and each collection would search the libraries too
    began = process_time()
    return job.work(), process_time() - began


def _summary(records: list[dict[str, Any]], seconds: float) -> str:
    frames, size = (sum(record[key] for record in records) for key in ("frames", "bytes"))
    return f"{frames:,} frames, {size / 1000:,.0f} kB, {seconds:.1f} s of CPU"
