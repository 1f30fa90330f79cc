"""Running a model's command on a table."""
import h5py
import numpy as np


def solve(btexp, tmp_path, command, table, *arguments, **options):
    """Runs a command on a table. Gives the result's datasets and attributes, and "stderr"."""
    np.savetxt(tmp_path / "model.txt", np.atleast_2d(table), fmt="%.17g")
    done = btexp(command, "model.txt", *arguments, "-o", "result.h5", **options)
    with h5py.File(tmp_path / "result.h5") as result:
        return {**result.attrs, **{name: result[name][...] for name in result},
                "stderr": done.stderr}
