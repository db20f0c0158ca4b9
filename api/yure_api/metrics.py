"""Prometheus metrics. Those of jobs and workers are read from the database, so any API process has them."""

from collections.abc import Iterator
from typing import get_args

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from yure_api.service import Service
from yure_api.stalls import Cause
from yure_db import results, usage
from yure_worker.settings import QUEUES


class Metrics(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self.requests = Histogram(
            "yure_http_request_seconds",
            "Time to answer a request.",
            ["route", "status"],
            buckets=[0.01, 0.05, 0.25, 1, 5, 30],
            registry=self.registry,
        )

    def collect(self) -> Iterator[Metric]:
        database, survey = self._service.database, self._service.surveyor.survey(afresh=True)
        jobs = GaugeMetricFamily("yure_jobs", "Unfinished jobs.", labels=["queue", "status"])
        oldest = GaugeMetricFamily(
            "yure_oldest_waiting_job_seconds", "How long the oldest queued job has waited.", labels=["queue"]
        )
        processes = GaugeMetricFamily("yure_worker_processes", "Processes able to work.", labels=["queue"])
        for queue in QUEUES:
            steps = [step for step in survey.steps if step.queue == queue]
            jobs.add_metric([queue, "queued"], sum(step.queued for step in steps))
            jobs.add_metric([queue, "running"], sum(step.running for step in steps))
            oldest.add_metric([queue], max((step.waited_s for step in steps if step.queued), default=0))
            processes.add_metric([queue], sum(w.processes for w in survey.able_workers if queue in w.queues))
        batches = GaugeMetricFamily("yure_batches", "Stored batches.", labels=["status"])
        counts = database.read(results.batch_counts)
        for status in ("queued", "running", "succeeded", "failed", "cancelled"):
            batches.add_metric([status], counts.get(status, 0))
        stalled = GaugeMetricFamily("yure_stalled", "Whether this keeps jobs from moving.", labels=["cause"])
        causes = {stall.cause for stall in survey.of_service()}
        for cause in get_args(Cause):
            stalled.add_metric([cause], cause in causes)
        yield from (jobs, oldest, processes, batches, stalled)
        yield GaugeMetricFamily("yure_broker_up", "Whether the broker answers.", not survey.broker_fault)
        yield GaugeMetricFamily("yure_database_bytes", "Its size on the disk.", usage.disk_bytes(database))
