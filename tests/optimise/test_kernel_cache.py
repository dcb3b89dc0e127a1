import pytest

from twin.optimise import kernel_cache

KERNEL = "from twin.optimise.jit import kernel\n"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """An installed package `packing` with one file of kernels and one without."""
    (tmp_path / "optimise/packing").mkdir(parents=True)
    (tmp_path / "optimise/packing/fast.py").write_text(KERNEL)
    (tmp_path / "optimise/packing/plain.py").write_text("")
    monkeypatch.setattr(kernel_cache, "OPTIMISERS", tmp_path / "optimise")
    monkeypatch.setattr(kernel_cache, "cache_folder", kernel_cache.cache_folder.__wrapped__)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


def test_only_a_change_to_a_kernel_calls_for_compiling_again(install):
    assert kernel_cache.awaits_compiling("packing")
    (kernel_cache.cache_folder("packing") / "fast.nbi").touch()
    (install / "optimise/packing/plain.py").write_text("x = 1")
    assert not kernel_cache.awaits_compiling("packing")
    (install / "optimise/packing/fast.py").write_text(f"{KERNEL}x = 1")
    assert kernel_cache.awaits_compiling("packing")


def test_an_install_that_cannot_be_written_uses_the_home_folder_or_no_cache(install):
    (install / "optimise/__pycache__").touch()  # a file in the way stops even root
    assert kernel_cache.cache_folder("packing").is_relative_to(install / "home")
    (install / "home").rename(install / "gone")
    (install / "home").touch()
    assert kernel_cache.cache_folder("packing") is None
    assert not kernel_cache.awaits_compiling("packing")
