"""The kept events do not depend on the instructions that the processor has."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest

from tests.support.shell import ROOT

EXTENSIONS = np.show_config("dicts")["SIMD Extensions"].get("found", ())
FITTED_OR_SIMULATED = [("0.1.0", "13-gap"), ("0.2.0", "two-days"), ("0.2.0", "chain")]


def without_avx():
    """These variables make NumPy, OpenBLAS and the GNU C library compute as they would on a processor of 2008."""
    chosen = {"NPY_DISABLE_CPU_FEATURES": " ".join([*EXTENSIONS, os.environ.get("NPY_DISABLE_CPU_FEATURES", "")])}
    if platform.machine().lower() in ("x86_64", "amd64"):
        chosen |= {"OPENBLAS_CORETYPE": "Nehalem", "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX,-AVX2,-FMA,-AVX512F"}
    return chosen


@pytest.mark.skipif(not EXTENSIONS, reason="NumPy uses no extension here, so the other tests have shown it")
def test_both_releases_give_the_same_events_without_vector_extensions():
    program = f"""
import numpy
from tests.promises import digests
assert not numpy.show_config("dicts")["SIMD Extensions"].get("found")
for release, name in {FITTED_OR_SIMULATED}:
    assert digests.digest(digests.play(release, name)) == digests.kept(release)[name], (release, name)
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, env=os.environ | without_avx(), check=True)
