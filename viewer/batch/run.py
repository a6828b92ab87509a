"""A whole batch: finding the work, sharing it out, and the report."""

import json
import os
import queue
from collections import Counter
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from viewer import __version__
from viewer.base import diagnostics
from viewer.batch.jobs import BatchSettings, Job, Outcome, jobs_for
from viewer.batch.stamps import Stamp
from viewer.batch.worker import Worker
from viewer.files.disk import make_folder, write_json
from viewer.files.inputs import check_not_inputs
from viewer.files.locks import sole_writer
from viewer.gpu.gl.targets import check_picture


@dataclass(frozen=True)
class WorkerOptions:
    count: int
    gpus: tuple[int, ...]
    seconds: float  # for each model
    scheduler: str | None


def run_batch(
    paths: list[Path], output: Path, settings: BatchSettings, options: WorkerOptions
) -> Counter[str]:
    """Gives the count of each status."""
    check_picture(settings.size, settings.samples)
    output = Path(os.path.abspath(output))
    make_folder(output)
    with sole_writer(output):
        jobs, errors = jobs_for(paths, output, settings)
        check_not_inputs([output / "report.json"], (job.source for job in jobs))
        outcomes = {path: Outcome("failed", error) for path, error in errors.items()}
        outcomes |= {job.source: Outcome("unchanged") for job in jobs if job.is_done()}
        for error in errors.values():
            diagnostics.fail(error)
        try:
            _render([job for job in jobs if job.source not in outcomes], options, outcomes)
        finally:
            diagnostics.current_listener().clear()
            _note_other_versions(output, jobs, outcomes)
            _write_report(output, jobs, outcomes)
    return Counter(outcome.status for outcome in outcomes.values())


def _render(jobs: list[Job], options: WorkerOptions, outcomes: dict[Path, Outcome]) -> None:
    """Each outcome is added as it comes, so that an interrupted batch can report them too."""
    stage = f"Rendering {len(jobs):,} models"
    diagnostics.progress(stage, 0)
    share_out = _on_cluster if options.scheduler else _on_this_machine
    with closing(share_out(jobs, options)) as finished:
        for count, (job, outcome) in enumerate(finished, 1):
            outcomes[job.source] = outcome
            for warning in outcome.warnings:
                diagnostics.warn(warning)
            if outcome.error:
                diagnostics.fail(outcome.error)
            diagnostics.progress(stage, count / len(jobs))


def _note_other_versions(output: Path, jobs: list[Job], outcomes: dict[Path, Outcome]) -> None:
    """A release may correct a picture, so a data set that two of them drew may not be uniform."""
    for job in jobs:
        versions = [version for version in Stamp.read(job.folder).versions if version != __version__]
        if versions and job.source in outcomes:
            warning = (
                f"{output}: pictures that phongview {' and '.join(versions)} drew are kept, and those of "
                f"{__version__} may differ; for one version throughout, use an empty folder."
            )
            outcomes[job.source].warnings.append(warning)
            diagnostics.warn(warning)


def _write_report(output: Path, jobs: list[Job], outcomes: dict[Path, Outcome]) -> None:
    folders = {job.source: job.folder.relative_to(output).as_posix() for job in jobs}
    rows = [
        {"path": str(path), "folder": folders.get(path)} | asdict(outcomes[path]) for path in sorted(outcomes)
    ]
    write_json(output / "report.json", rows + _earlier_rows(output, rows))


def _earlier_rows(output: Path, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The last report's rows for other models, whose folders are still there."""
    paths = {row["path"] for row in rows}
    folders = {row["folder"] for row in rows}
    try:
        return [
            row
            for row in json.loads((output / "report.json").read_bytes())
            if row["status"] != "failed" and (output / row["folder"]).is_dir()
            if row["path"] not in paths and row["folder"] not in folders
        ]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _on_cluster(jobs: list[Job], options: WorkerOptions) -> Generator[tuple[Job, Outcome], None, None]:
    from viewer.batch.cluster import run_on_cluster

    return run_on_cluster(jobs, options.scheduler or "", options.gpus, options.seconds)


def _on_this_machine(jobs: list[Job], options: WorkerOptions) -> Generator[tuple[Job, Outcome], None, None]:
    count = max(min(options.count, len(jobs)), 1)
    workers = [
        Worker(options.gpus[index % len(options.gpus)] if options.gpus else None) for index in range(count)
    ]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(job: Job) -> tuple[Job, Outcome]:
        worker = idle.get()
        try:
            return job, worker.run(job, options.seconds)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    try:
        for future in as_completed([threads.submit(run, job) for job in jobs]):
            yield future.result()
    finally:
        for worker in workers:
            worker.dismiss()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.stop()
