import subprocess
import sys

import pytest


@pytest.fixture
def start_app(tmp_path):
    """Starts `ecgdvc app` on one folder, after stopping the last. Gives its process and address."""
    processes = []

    def stop():
        for process in processes:
            process.kill()
            process.communicate()
        processes.clear()

    def start():
        stop()
        command = [
            sys.executable,
            "-m",
            "ecgdvc",
            "app",
            "--no-browser",
            "--out",
            tmp_path / "kept",
        ]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return processes[0], processes[0].stdout.readline().strip()

    yield start
    stop()
