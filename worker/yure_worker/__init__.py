"""The Celery worker: claim a job, load its inputs, run its kind, commit; and recover what others lost."""

TASK = "yure.run_job"  # its name in messages
