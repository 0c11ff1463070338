"""The kernels' cache may be slow to fill, but never breaks a run or serves old code."""

import re
from importlib.util import find_spec

import pytest

from baselines.algorithms import batch, doubling
from ski_env.plumbing.cache import CheckedFiles
from ski_env.plumbing.sources import Sources
from tests.support import ROOT, python

RUN = "import outer; print(outer.f(1), sum(outer.f.stats.cache_hits.values()))"


HELPER = (
    "from ski_env.plumbing.compiled import inner_kernel\n"
    "from constants import TABLE\n@inner_kernel\ndef g(x): return x + TABLE[0] * {}"
)
CONSTANTS = "import numpy\nTABLE = numpy.array([{}])"


@pytest.fixture
def run(tmp_path):
    """Runs a kernel that uses two other files, and gives its result and whether it was cached."""
    (tmp_path / "outer.py").write_text(
        "from ski_env.plumbing.compiled import kernel\n"
        "from inner import g\n@kernel\ndef f(x): return g(x)\n"
    )

    def run(added=1, before="", constant=1):
        (tmp_path / "inner.py").write_text(HELPER.format(added))
        (tmp_path / "constants.py").write_text(CONSTANTS.format(constant))
        code = f"import sys; sys.dont_write_bytecode = True\n{before}\n{RUN}"
        done = python(code, tmp_path, NUMBA_CACHE_DIR=None)
        assert not done.returncode, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


def test_only_an_edit_to_what_a_kernel_imports_compiles_it_again(run, tmp_path):
    assert [run(), run(5), run(5, constant=2)] == [(2, 0), (6, 0), (11, 0)]
    (tmp_path / "report.py").write_text("WIDTH = 80")
    assert run(5, "import report", constant=2) == (11, 1)


@pytest.mark.parametrize(
    ("imported", "file", "text"),
    [
        ("outer", "inner.py", HELPER.format(5)),
        ("ski_env, constants", "constants.py", CONSTANTS.format(5)),
    ],
    ids=["after the kernel is defined", "before"],
)
def test_an_edit_after_the_import_leaves_no_old_code_in_the_cache(run, imported, file, text):
    assert run(
        before=f"import pathlib, {imported}; pathlib.Path({file!r}).write_text({text!r})"
    ) == (2, 0)
    assert (run(5) if file == "inner.py" else run(constant=5)) == (6, 0)


def test_a_reloaded_kernel_runs_the_new_code(run):
    run()
    edit = f"pathlib.Path('inner.py').write_text({HELPER.format(5)!r})"
    reload = "importlib.reload(inner); importlib.reload(outer)"
    assert run(before=f"import importlib, pathlib, inner, outer; {edit}; {reload}") == (6, 0)


def test_a_kernel_that_is_made_from_a_function_has_that_functions_files_too():
    def files(kernel):
        return {file.relative_to(ROOT).as_posix() for file in Sources(kernel.py_func).files}

    made = files(batch._loop(doubling.doubling))
    assert {"baselines/algorithms/doubling.py", "ski_env/optima/trip.py"} <= made
    assert not [file for file in made if re.search("/files/|/cli/|report", file)]


def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    assert run() == (2, 0)
    (code,), (index,) = tmp_path.rglob("*.nbc"), tmp_path.rglob("*.nbi")
    with code.open("r+b") as file:  # zeros within the machine code leave the pickle whole
        file.seek(1024)
        file.write(bytes(1024))
    assert run() == (2, 0)
    index.write_bytes(index.read_bytes()[:40])
    assert [run(), run()] == [(2, 0), (2, 1)]


def test_an_interrupt_between_the_index_and_the_data_leaves_no_old_code_in_use(run):
    interrupt = (
        "import numba.core.caching as caching\n"
        "caching.IndexDataCacheFile._save_data = lambda *_: sys.exit()"
    )
    assert [run(1), run(5, interrupt), run(5)] == [(2, 0), (), (6, 0)]


def test_code_is_not_loaded_for_other_types_than_it_was_compiled_for(tmp_path):
    files = CheckedFiles(str(tmp_path), "kernel", "stamp")
    files.save("ints", "the code for ints"), files.save("floats", "the code for floats")
    first, second = sorted(tmp_path.glob("*.nbc"))
    second.replace(first)  # as when two processes take the same free name
    assert files.load("ints") is None


@pytest.mark.skipif(not find_spec("resource"), reason="needs a limit on a file's size")
def test_a_failed_write_leaves_no_old_code_in_use(run):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    assert [run(1), run(5, limit), run(5)] == [(2, 0), (6, 0), (6, 0)]


def test_it_does_without_numbas_internals(run):
    without = "sys.modules['numba.core.caching'].FunctionCache = None"
    before = f"import numba; {without}"
    assert [run(1, before), run(5, before)] == [(2, 0), (6, 0)]
