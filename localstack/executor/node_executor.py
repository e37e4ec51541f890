"""A LocalStack plugin that runs each Lambda environment as a Node process, so that no Docker is needed."""

import json
import os
import subprocess
import threading
from pathlib import Path

from localstack.services.lambda_.invocation.lambda_models import FunctionVersion, InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor

RUNTIME = Path(__file__).with_name("runtime.mjs")
LOOPBACK = "127.0.0.1"


class NodeExecutor(RuntimeExecutor):
    """Sends runtime.mjs a line of JSON per invocation. Answers have a pipe of their own, apart from the logs."""

    process: subprocess.Popen | None = None

    @classmethod
    def prepare_version(cls, function_version: FunctionVersion) -> None:
        function_version.config.code.prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version: FunctionVersion) -> None:
        """LocalStack removes the unzipped code itself."""

    def start(self, env_vars: dict[str, str]) -> None:
        self.environment = {name: str(value) for name, value in env_vars.items()} | {
            "LAMBDA_TASK_ROOT": str(self.function_version.config.code.get_unzipped_code_location()),
            "AWS_EC2_METADATA_DISABLED": "true",
            "LONGCAST_LAMBDA_HOOK": os.environ["LONGCAST_LAMBDA_HOOK"],
        }

    def invoke(self, payload: dict[str, str]) -> InvocationResult:
        process = self.process or self._spawn()
        seconds = self.function_version.config.timeout
        timed_out = threading.Event()
        timer = threading.Timer(seconds, lambda: (timed_out.set(), process.kill()))
        timer.daemon = True
        timer.start()
        try:
            process.stdin.write(json.dumps(payload) + "\n")
            process.stdin.flush()
            line = self.answers.readline()
        except BrokenPipeError:
            line = ""
        finally:
            timer.cancel()

        if line.endswith("\n"):
            answer = json.loads(line)
        else:
            self.stop()
            if timed_out.is_set():
                answer = _failure("Sandbox.Timedout", f"Task timed out after {seconds} seconds")
            else:
                answer = _failure("Runtime.ExitError", f"Runtime exited with status {process.returncode}")
        return InvocationResult(payload["invoke-id"], json.dumps(answer["value"]).encode(), answer["isError"], logs="")

    def _spawn(self) -> subprocess.Popen:
        reader, writer = os.pipe()
        heap = f"--max-old-space-size={self.function_version.config.memory_size}"
        self.process = subprocess.Popen(
            [os.environ["LONGCAST_NODE"], heap, RUNTIME, str(writer)],
            cwd=self.environment["LAMBDA_TASK_ROOT"],
            env=self.environment,
            stdin=subprocess.PIPE,
            pass_fds=[writer],
            encoding="utf-8",
        )
        os.close(writer)
        self.answers = os.fdopen(reader, encoding="utf-8")
        return self.process

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()
            process.wait()

    def get_address(self) -> str:
        return LOOPBACK

    def get_endpoint_from_executor(self) -> str:
        return LOOPBACK

    def get_runtime_endpoint(self) -> str:
        """Only Docker's executor is called back over HTTP."""
        return ""

    def get_logs(self) -> str:
        """The functions write straight to LocalStack's own output."""
        return ""


def _failure(error_type: str, message: str) -> dict:
    return {"isError": True, "value": {"errorType": error_type, "errorMessage": message}}


class NodeExecutorPlugin(RuntimeExecutorPlugin):
    name = "node"

    def load(self, *args, **kwargs) -> type[RuntimeExecutor]:
        return NodeExecutor
