"""docs/studies.md, run in a real Jupyter kernel."""

import re
import shutil
import sys

import pytest
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager

from tests.test_docs import NOTEBOOK, ROOT, blocks

CELLS = blocks(NOTEBOOK, "python")


class Notebook:
    def __init__(self, folder):
        self._manager = KernelManager(transport="ipc", ip=str(folder / "k"))
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        self._manager._kernel_spec = KernelSpec(argv=command)
        self._manager.start_kernel(cwd=folder)
        self._client = self._manager.client()
        self._client.start_channels()
        self._client.wait_for_ready(timeout=120)

    def run(self, cell):
        printed = []
        reply = self._client.execute_interactive(
            cell, timeout=600, output_hook=lambda m: printed.append(m["content"].get("text", ""))
        )["content"]
        assert reply["status"] == "ok", "\n".join(reply.get("traceback", []))
        return "".join(printed)

    def close(self):
        self._client.stop_channels()
        self._manager.shutdown_kernel(now=True)


@pytest.fixture
def start_kernel(tmp_path_factory):
    folder, notebooks = tmp_path_factory.mktemp("nb"), []
    shutil.copytree(ROOT / "examples", folder / "examples")
    yield lambda: notebooks.append(Notebook(folder)) or notebooks[-1]
    for notebook in notebooks:
        notebook.close()


def test_the_studies_run_and_only_an_edit_reruns_a_selector(start_kernel):
    notebook = start_kernel()
    for cell in CELLS:
        printed = notebook.run(cell)
        assert "failed" not in printed
        for promised in re.findall(r"# prints (.*)", cell):
            assert promised in printed

    [cell] = [each for each in CELLS if "class Annealed" in each]
    assert "0 of 4 runs to do" in notebook.run(cell)
    restarted = start_kernel()
    restarted.run("from dalex_cli import run_experiment")
    assert "0 of 4 runs to do" in restarted.run(cell)
    printed = restarted.run(cell.replace("size=(n, 7)", "size=(n, 3)"))
    assert "1 of 4 runs to do" in printed
    assert "SmallestOfTheBest r0 ok" in printed
