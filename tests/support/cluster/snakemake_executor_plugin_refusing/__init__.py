"""A cluster that refuses every job, and says what the job asked for. It reports as Slurm's does."""

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

common_settings = CommonSettings(
    non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False
)


class Executor(RemoteExecutor):
    def run_job(self, job):
        asked = f"{len(job.jobs)} cells, {job.resources.runtime} min, {job.resources.mem_mb} MB"
        self.report_job_error(SubmittedJobInfo(job), f"No such partition for {asked}. ")

    async def check_active_jobs(self, active_jobs):
        for job in active_jobs:
            yield job

    def cancel_jobs(self, active_jobs):
        pass
