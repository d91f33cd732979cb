"""Which of Snakemake's log records the user sees. Its log file has them all."""

import logging
import os
import shutil
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

from snakemake_logger_plugin_mcpmod.progress import Progress

_NOTICES = "Nothing to be done", "Trying to restart", "Terminating", "Will exit", "Complete log"
_LOG_LINES = 15
_LINE_LENGTH = 200
_FULL_BYTES = 100_000  # free, below which a disk counts as full


class LogHandler(LogHandlerBase):
    """Shows warnings, errors and progress while jobs run, and everything at any other time."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = False  # so Snakemake's filter applies, and with it --quiet
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        self._stream = sys.stdout if settings.stdout else sys.stderr
        self._wants_details = settings.dryrun or settings.verbose or settings.debug_dag
        self._brief = False
        self._progress: Progress | None = None
        self._last_error = ""
        self._said_full = False
        self._failed_in_batches: set[int] = set()

    def emit(self, record: logging.LogRecord) -> None:
        """Take one record. A screen that is gone, such as a closed pipe, does not stop the run."""
        with suppress(OSError):
            self._take(record)
            if record.levelno >= logging.ERROR:
                self._say_if_disk_is_full()

    def close(self) -> None:
        """End the display."""
        if self._progress:
            with suppress(OSError):
                self._progress.close()
        super().close()

    def _take(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.WORKFLOW_STARTED:
            self._brief = not self._wants_details
        elif event == LogEvent.JOB_STARTED and self._progress is None:
            self._brief = False
        if not self._brief:
            self._say(self.format(record))
        elif event == LogEvent.GROUP_ERROR:
            self._batch_failed(fields)
        elif event == LogEvent.JOB_ERROR:
            self._job_failed(fields)
        elif record.levelno >= logging.WARNING:
            self._last_error = self.format(record)
            self._say(self._last_error)
        elif "shown" in fields or record.getMessage().startswith(_NOTICES):
            self._say(record.getMessage())
        elif event is None and "jobs" in fields:
            self._progress = Progress(fields["jobs"], self._stream)
            threading.Thread(target=self._tick, args=[self._progress], daemon=True).start()
        elif event == LogEvent.JOB_FINISHED and self._progress:
            self._progress.finish(fields["job_id"])

    def _say(self, text: str) -> None:
        if text not in ("", "None"):  # what a record without a message comes to
            tqdm.write(text, self._stream)
            self._stream.flush()

    def _say_if_disk_is_full(self) -> None:
        """Snakemake's own writes then fail too, with errors that name no file."""
        if not self._said_full and shutil.disk_usage(".").free < _FULL_BYTES:
            self._said_full = True
            self._say(f"The disk of {os.getcwd()} is full. Free some space, and run again.")

    def _tick(self, progress: Progress) -> None:
        """Keep the time moving while long jobs run."""
        with suppress(OSError):
            while progress.waiting:
                progress.show()
                time.sleep(1)

    def _batch_failed(self, fields: dict[str, Any]) -> None:
        jobs = {job["jobid"] for job in fields["job_error_info"]}
        self._failed_in_batches |= jobs
        self._say(f"A batch of {len(jobs)} jobs failed on the cluster.")
        self._show_logs(fields["aux_logs"])

    def _job_failed(self, fields: dict[str, Any]) -> None:
        if fields["jobid"] in self._failed_in_batches:  # Snakemake names each job again
            return
        self._say(" ".join([f"The rule {fields['rule_name']} failed.", *fields["output"]]))
        self._say(fields["rule_msg"] or "")
        self._show_logs(fields["log"])

    def _show_logs(self, logs: list[str]) -> None:
        """Their names and their last lines, without those that the error has shown."""
        for log in logs:
            self._say(f"Log: {log}")
            for line in _tail(log):
                if line.strip() not in self._last_error:
                    self._say(f"    {line[:_LINE_LENGTH]}")


def _tail(log: str) -> list[str]:
    try:
        with open(log, encoding="utf-8", errors="replace") as lines:
            return [line.rstrip() for line in deque(lines, _LOG_LINES)]
    except OSError:
        return []
