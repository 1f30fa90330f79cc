"""UNTESTED: this recipe has never been run under Spack."""
from pathlib import Path
from typing import List

from spack.package import CMakePackage, depends_on, variant, version


class Btexp(CMakePackage):  # type: ignore[misc]
    """Exponentials of block-triangular block-Toeplitz matrices on MPI."""

    # The checkout that holds this recipe.
    git = Path(__file__).resolve().parents[4].as_uri()

    version("main", branch="main")

    variant("matio", default=True, description="Read and write .mat files")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("mpi")
    depends_on("fftw@3.3: +mpi precision=double")
    depends_on("hdf5@1.10.5: +mpi")
    depends_on("openblas")
    depends_on("netlib-scalapack")
    depends_on("libzip")
    depends_on("expat")
    depends_on("matio", when="+matio")
    depends_on("zlib-api", when="+matio")

    def cmake_args(self) -> List[str]:
        return [self.define_from_variant("BTEXP_WITH_MATIO", "matio")]
