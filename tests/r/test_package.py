"""The R package, in the real R."""
import os
import subprocess

import numpy as np
import pytest
import scipy.sparse
import scipy.stats
from support.wrappers import CHECKOUT, WrapperTests, dense

PACKAGE = CHECKOUT / "src" / "r"


def literal(value):
    if value is None or isinstance(value, bool):
        return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
    if isinstance(value, str):
        return f'r"({value})"'
    if isinstance(value, tuple):
        return f"list({', '.join(map(literal, value))})"
    if isinstance(value, complex):
        return f"complex(real = {literal(value.real)}, imaginary = {literal(value.imag)})"
    if scipy.sparse.issparse(value):
        return f"Matrix::Matrix({literal(value.toarray())}, sparse = TRUE)"
    array = dense(value)
    octets = ", ".join(map(str, array.astype("<f8").tobytes("F")))
    numbers = f'readBin(as.raw(c({octets})), "double", {array.size}, endian = "little")'
    return f"array({numbers}, c{array.shape})" if array.ndim > 1 else numbers


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    """The folder of R CMD check, which is also a library that holds the package."""
    folder = tmp_path_factory.mktemp("check")
    (folder / "src" / "contrib").mkdir(parents=True)
    (folder / "src" / "contrib" / "PACKAGES").touch()
    (folder / "profile").write_text(f'options(repos = c(CRAN = "file://{folder}"))\n')
    environment = {**os.environ, "R_PROFILE_USER": str(folder / "profile"), "LC_ALL": "C.UTF-8"}
    subprocess.run(["R", "CMD", "build", PACKAGE], cwd=folder, env=environment, check=True)
    subprocess.run(["R", "CMD", "check", "--no-manual", *folder.glob("*.tar.gz")], cwd=folder,
                   env=environment, check=True)
    return folder / "btexp.Rcheck"


def test_r_cmd_check_finds_nothing(checked):
    log = (checked / "00check.log").read_text()
    assert "Status: OK" in log, log
    assert "0.068" in (checked / "btexp-Ex.Rout").read_text(), "the examples found no program"


def test_the_version_is_the_programs(btexp):
    assert f"Version: {btexp('--version').stdout.split()[1]}\n" in (
        PACKAGE / "DESCRIPTION").read_text()


class TestR(WrapperTests):
    language, extension = "r", "R"
    kinds = {"input": "btexp_input_error", "failed": "btexp_error", "warning": "btexp_warning"}
    use_locale = """options(OutDec = ",", digits = 3, scipen = -9)
        invisible(Sys.setlocale("LC_NUMERIC", "comma"))
        stopifnot(sprintf("%.1f", 0.5) == "0,5")"""
    prelude = r"""
        tell <- function(...) cat(paste(..., sep = "|"), "\n", sep = "")
        show <- function(call) {
          result <- tryCatch(
            withCallingHandlers(call, warning = function(w) {
              tell("warning", class(w)[1], conditionMessage(w))
            }),
            error = function(e) tell("error", class(e)[1], conditionMessage(e)))
          for (name in setdiff(names(result), "report")) {
            tell(name, paste(sprintf("%d", dim(as.array(result[[name]]))), collapse = " "),
                 paste(writeBin(c(result[[name]]), raw(), endian = "big"), collapse = ""))
          }
          tell("end")
        }"""

    class words(list):
        pass

    @pytest.fixture(autouse=True)
    def library(self, checked, monkeypatch):
        monkeypatch.setenv("R_LIBS", str(checked))

    def command(self, script):
        return ["Rscript", "--vanilla", script]

    def call(self, command, operands, options):
        values = [*map(literal, operands), *(
            f"{name} = c({', '.join(map(literal, value))})" if isinstance(value, self.words)
            else f"{name} = {literal(value)}" for name, value in options.items())]
        return f"show(btexp::btexp_{command}({', '.join(values)}))"

    def shape(self, sizes):
        return sizes

    def poisson_on_a_ring(self, m):
        """A unit diagonal and a pattern store no numbers."""
        return (f"show(btexp::btexp_counts(list(-Matrix::Diagonal({m}), "
                f"Matrix::sparseMatrix(1:{m}, c(2:{m}, 1))), 2, start = 'phase_1'))")

    def test_forms_that_only_r_has(self):
        frame, symmetric, named, unnamed, coerced = self.results([
            f"show(btexp::btexp_counts({arguments}))" for arguments in [
                "data.frame(rate = c(0.5, 1.5), size = c(1L, 1L)), 1",
                "list(Matrix::Matrix(rbind(c(-2, 1), c(1, -2)), sparse = TRUE), diag(2)), 2",
                "table(c(1, 1, 4)) / 3, 1, rate = 2", "c(-1, 1), 1, TRUE",
                "c(-1, 1), 1, start = c(1, 'absorb')"]])
        for pmf in frame["pmf"], symmetric["pmf"]:
            assert np.abs(pmf - scipy.stats.poisson.pmf(np.arange(len(pmf)), 2)).sum() < 1e-11
        assert "look like sizes" in named["error"][1] and "needs a name" in unnamed["error"][1]
        assert 'list(0, "absorb")' in coerced["error"][1]
