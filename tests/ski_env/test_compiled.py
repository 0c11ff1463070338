"""The kernels' cache may be slow to fill, but never breaks a run or serves old code."""

import sys

import pytest

from tests.support import python

RUN = "import outer; print(outer.f(1), sum(outer.f.stats.cache_hits.values()))"


@pytest.fixture
def run(tmp_path):
    """Runs a kernel that uses another file, and gives its result and whether it was cached."""
    (tmp_path / "outer.py").write_text(
        "from ski_env.plumbing.compiled import kernel\n"
        "from inner import g\n@kernel\ndef f(x): return g(x)\n"
    )

    def run(added=1, before=""):
        (tmp_path / "inner.py").write_text(
            "from ski_env.plumbing.compiled import inner_kernel\n"
            f"@inner_kernel\ndef g(x): return x + {added}"
        )
        code = f"import sys; sys.dont_write_bytecode = True\n{before}\n{RUN}"
        done = python(code, tmp_path, NUMBA_CACHE_DIR=None)
        assert not done.returncode, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    assert run() == (2, 0)
    for kind in ("nbc", "nbi"):
        (file,) = tmp_path.rglob(f"*.{kind}")
        file.write_bytes(file.read_bytes()[:40])
        assert run() == (2, 0)
    assert run() == (2, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on a file's size")
def test_a_failed_write_leaves_no_old_code_in_use(run):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    assert [run(1), run(5, limit), run(5)] == [(2, 0), (6, 0), (6, 0)]


def test_it_does_without_numbas_internals(run):
    assert run(before="sys.modules['ski_env.plumbing.cache'] = None") == (2, 0)
