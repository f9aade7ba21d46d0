"""The demo through a real Slurm. It runs on request, on a machine where `sbatch` works:

DINWORD_SLURM_DIR=/a/dir/that/the/nodes/share ./test.sh tests/test_cluster.py
"""

import os
import tempfile
from pathlib import Path

import pytest
from material import run_dinword


@pytest.mark.skipif("DINWORD_SLURM_DIR" not in os.environ, reason="runs on request: set DINWORD_SLURM_DIR")
def test_the_demo_through_sbatch_gives_the_words_of_a_local_run(tmp_path):
    shared = Path(tempfile.mkdtemp(dir=os.environ["DINWORD_SLURM_DIR"]))
    run_dinword("run", "-d", tmp_path, "-j2")
    said = run_dinword("run", "-d", shared, "--profile", "slurm", timeout=None)
    assert "SLURM jobid" in "".join(said)

    def words(work):
        return {path.relative_to(work): path.read_text() for path in work.glob("exp/demo/*/decode_*/hyp.txt")}

    assert len(words(shared)) == 20 and words(shared) == words(tmp_path)
