import ast
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
OPTIMISERS = ("consolidation", "assignment", "loading", "balance", "routing")
PUBLIC = {name.rpartition(".")[2]: name for name in ("twin", "viz", *(f"twin.optimise.{each}" for each in OPTIMISERS))}
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def private_names(node):
    if isinstance(node, ast.Attribute):
        module = PUBLIC.get(getattr(node.value, "id", None))
        if node.attr.startswith("_") or (module and node.attr not in import_module(module).__all__):
            yield node.attr
    elif isinstance(node, ast.Import):
        yield from (each.name for each in node.names if each.name.startswith(("twin.", "viz.")))
    elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in ("twin", "viz"):
        offered = import_module(node.module).__all__ if node.module in (*PUBLIC.values(), "twin.optimise") else []
        yield from (
            n.name for n in node.names if n.name not in offered and f"{node.module}.{n.name}" not in PUBLIC.values()
        )


@each_notebook
def test_it_is_stored_without_outputs_and_uses_only_the_public_api(path):
    cells = code_cells(nbformat.read(path, as_version=4))
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    assert [name for cell in cells for node in ast.walk(ast.parse(cell.source)) for name in private_names(node)] == []


@each_notebook
def test_it_runs_to_a_conclusion(path, tmp_path, monkeypatch):
    monkeypatch.setenv("TWIN_SMALL", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    conclusion = "".join(output.get("text", "") for output in code_cells(notebook)[-1].outputs)
    assert conclusion.startswith("Conclusion") and "nan" not in conclusion.split()


def test_a_function_written_in_a_notebook_reaches_the_workers(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    code = (
        "import os\nfrom twin.experiments.workers import Workers\n"
        "def is_elsewhere(kernel): return os.getpid() != kernel\n"
        "with Workers(2) as workers: print([found for _, found in workers.map(is_elsewhere, [os.getpid()] * 2)])"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert "".join(output.text for output in notebook.cells[0].outputs) == "[True, True]\n"
