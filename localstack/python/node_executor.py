"""Runs each Lambda execution environment as a Node child process, within the function's time and memory."""

import contextlib
import json
import os
import select
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
from localstack.services.lambda_.invocation.lambda_models import FunctionVersion, InvocationResult
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

RUNTIME = Path(__file__).with_name("runtime.mjs")
LOOPBACK = "127.0.0.1"
POLL_SECONDS = 0.05


class SandboxError(Exception):
    """The process died or must die. The arguments are AWS's errorType and errorMessage."""


class NodeExecutor(RuntimeExecutor):
    process: subprocess.Popen[bytes] | None = None

    @classmethod
    def prepare_version(cls, function_version: FunctionVersion) -> None:
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version: FunctionVersion) -> None:
        pass

    def start(self, env_vars: dict[str, str]) -> None:
        self.environment = {name: str(value) for name, value in env_vars.items()} | {
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "LAMBDA_TASK_ROOT": str(self.function_version.config.code.get_unzipped_code_location()),
            # As on Lambda, each environment has a /tmp of its own, which outlives its processes.
            "TMPDIR": tempfile.mkdtemp(),
        }

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()
            with contextlib.suppress(BrokenPipeError), process:
                pass

    def invoke(self, payload: dict[str, str]) -> InvocationResult:
        try:
            reply = self._exchange(payload)
        except SandboxError as error:
            self.stop()
            kind, message = error.args
            reply = {"failed": True, "body": json.dumps({"errorType": kind, "errorMessage": message})}
        request = payload["invoke-id"]
        return InvocationResult(request, reply["body"].encode(), reply["failed"], logs=f"END RequestId: {request}")

    def _spawn(self) -> subprocess.Popen[bytes]:
        heap_mb = self.function_version.config.memory_size * 9 // 10
        return subprocess.Popen(
            [os.environ["GRAPHSTEP_NODE"], f"--max-old-space-size={heap_mb}", RUNTIME],
            cwd=self.environment["LAMBDA_TASK_ROOT"],
            env=self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def _exchange(self, payload: dict[str, str]) -> dict:
        """Sends one line of JSON and waits for one, watching the clock and the resident memory."""
        config = self.function_version.config
        if self.process is None or self.process.poll() is not None:
            self.stop()
            self.process = self._spawn()
        process = self.process
        deadline = time.time() + config.timeout
        try:
            process.stdin.write(json.dumps(payload | {"deadline": deadline * 1000}).encode() + b"\n")
            process.stdin.flush()
            while not select.select([process.stdout], [], [], POLL_SECONDS)[0]:
                if time.time() > deadline:
                    raise SandboxError("Sandbox.Timedout", f"Task timed out after {config.timeout:.2f} seconds")
                if psutil.Process(process.pid).memory_info().rss > config.memory_size << 20:
                    raise SandboxError("Runtime.OutOfMemory", "Runtime exited with error: signal: killed")
            if (line := process.stdout.readline()).endswith(b"\n"):
                return json.loads(line)
        except (BrokenPipeError, psutil.NoSuchProcess):
            pass
        raise SandboxError("Runtime.ExitError", f"Runtime exited with error: exit status {process.wait()}")

    def get_address(self) -> str:
        return LOOPBACK

    def get_endpoint_from_executor(self) -> str:
        return LOOPBACK

    def get_runtime_endpoint(self) -> str:
        return ""

    def get_logs(self) -> str:
        return ""
