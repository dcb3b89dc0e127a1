import os
import tempfile
from types import SimpleNamespace

import pytest

from twin.optimise import kernel_cache
from twin.optimise.kernel_sources import frozen_sources

KERNEL = """
from twin.optimise import sizes
from twin.optimise.jit import kernel
from twin.optimise.packing.plain import Problem, explain
from .limits import FAR as BEYOND

@kernel
def fast(problem: Problem):
    return BEYOND + sizes.TABLE[0]

def slow():
    return explain()
"""
FILES = {
    "packing/fast.py": KERNEL,
    "packing/plain.py": "class Problem: ...\ndef explain(): ...\n",
    "packing/limits.py": "from twin.optimise.grid import STEP\nfrom twin.optimise.words import HI\nFAR = 9 * STEP\n",
    "sizes.py": "import twin.optimise.primes as primes\nTABLE = [0]\nfor n in range(1): TABLE[n] = primes.first()\n",
    "primes.py": "def first(): return 2\n",
    "grid.py": "STEP = 10\n",
    "words.py": "HI = 'hello'\n",
    "jit.py": "from twin.optimise.words import HI\ndef kernel(function): print(HI)\n",
}
FROZEN = {"packing/fast.py", "packing/limits.py", "sizes.py", "primes.py", "grid.py", "jit.py"}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """An installed package `packing` with one file of kernels and one without."""
    (tmp_path / "twin/optimise/packing").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "twin/optimise" / name).write_text(text)
    monkeypatch.setattr(kernel_cache, "OPTIMISERS", tmp_path / "twin/optimise")
    monkeypatch.setattr(kernel_cache, "cache_folder", kernel_cache.cache_folder.__wrapped__)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


@pytest.mark.parametrize("name", FILES)
def test_only_a_change_to_what_kernels_freeze_calls_for_compiling_again(install, name):
    assert kernel_cache.awaits_compiling("packing")
    (kernel_cache.cache_folder("packing") / "fast.nbi").touch()
    (install / "twin/optimise" / name).write_text(f"{FILES[name]}x = 1")
    assert kernel_cache.awaits_compiling("packing") == (name in FROZEN)


@pytest.mark.parametrize("package", ["loading", "balance", "stowage"])
def test_the_grid_and_its_tolerance_are_frozen_into_real_kernels(package):
    root = kernel_cache.OPTIMISERS
    assert {root / "grid.py", root / "stowage/arrays.py"} <= set(frozen_sources(root / package, root.parents[1]))


def test_a_folder_that_refuses_files_is_tried_once(install, monkeypatch):
    tried = []

    def refuse(path, *_, **__):
        tried.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", refuse)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(tempfile, "TMP_MAX", 50)
    assert kernel_cache.cache_folder("packing") is None
    assert len(tried) == 2  # the install, and the home folder


def test_an_install_that_cannot_be_written_uses_the_home_folder_or_no_cache(install):
    (install / "twin/optimise/__pycache__").touch()  # a file in the way stops even root
    assert kernel_cache.cache_folder("packing").is_relative_to(install / "home")
    (install / "home").rename(install / "gone")
    (install / "home").touch()
    assert kernel_cache.cache_folder("packing") is None
    assert not kernel_cache.awaits_compiling("packing")
