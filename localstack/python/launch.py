"""Starts LocalStack without Docker, with the corrections that version 4.14.0 needs for that."""

import functools
from collections import defaultdict
from types import SimpleNamespace

from localstack.runtime.main import main
from localstack.services.lambda_.invocation import assignment, runtime_executor
from localstack.services.stepfunctions.asl.utils import json_path
from twisted.internet import endpoints

# isort: split
import record_calls  # noqa: F401 (importing it installs it)

# isort: split
from node_executor import NodeExecutor


def listen_on_loopback() -> None:
    """LocalStack ignores the host in GATEWAY_LISTEN, and its backlog of 50 drops a wide Map's connections."""
    endpoints.TCP4ServerEndpoint = functools.partial(endpoints.TCP4ServerEndpoint, interface="127.0.0.1", backlog=1024)


def cache_json_paths() -> None:
    """Step Functions otherwise spends most of its time building a parser for each path that it reads."""
    json_path.parse = functools.cache(json_path.parse)


class SnapshotDict(dict):
    def values(self) -> list:
        return list(super().values())


def guard_environment_table() -> None:
    """One invocation iterates over a function's environments while others add to them."""
    initialise = assignment.AssignmentService.__init__

    def initialise_with_snapshots(service: assignment.AssignmentService) -> None:
        initialise(service)
        service.environments = defaultdict(SnapshotDict)

    assignment.AssignmentService.__init__ = initialise_with_snapshots


def run_functions_on_node() -> None:
    """Replaces the plugin lookup, which would fall back to Docker with only a warning if our executor broke."""
    plugin = SimpleNamespace(load=lambda: NodeExecutor)
    runtime_executor.EXECUTOR_PLUGIN_MANAGER = SimpleNamespace(exists=lambda _: True, load=lambda _: plugin)


if __name__ == "__main__":
    listen_on_loopback()
    cache_json_paths()
    guard_environment_table()
    run_functions_on_node()
    main()
