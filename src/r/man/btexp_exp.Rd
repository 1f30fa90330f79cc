\name{btexp_exp}
\alias{btexp_exp}
\alias{btexp}
\title{The Exponential of a Block-Triangular Block-Toeplitz Matrix}
\description{
  The first block row of \eqn{\exp(t T(U))}{exp(t T(U))}, where the upper block-triangular
  block-Toeplitz matrix \eqn{T(U)} has the first block row \code{U}.
}
\usage{
btexp_exp(U, ...)
}
\arguments{
  \item{U}{an m x m x n array, a list of n square matrices, or for m = 1 a vector.}
  \item{...}{named options: any that \command{btexp exp --help} lists. Among them:
    \describe{
      \item{\code{time}}{the factor t (1).}
      \item{\code{blocks}}{pad with zero blocks, or cut, to this many.}
      \item{\code{tol}}{the wanted error, relative to the norm of the result.}
      \item{\code{tails}}{\code{TRUE} makes each block accurate relative to its own size.}
      \item{\code{method}}{a name such as \code{"direct"} (\code{"auto"}).}
    }
  }
}
\section{Options}{
  A name has \code{_} where the program has \code{-}. A flag takes \code{TRUE} or \code{FALSE},
  and \code{NULL} stands for the default.

  The option \code{program} is the path of the btexp program, or the words that start it, such as
  \code{c("mpirun", "-n", "4", "btexp")}. By default it is the environment variable \env{BTEXP},
  or else \command{btexp} on the \env{PATH}.
}
\section{Conditions}{
  Errors have the class \code{btexp_error}, and those of bad input also \code{btexp_input_error}.
  Warnings have the class \code{btexp_warning}.
}
\value{
  A list with
  \item{A}{m x m x n; \code{A[, , h + 1]} is block h.}
  \item{block_error}{with \code{tails}, a bound on the error of each block.}
  \item{error_estimate}{the estimated error.}
  \item{report}{the program's report, as a list.}
}
\seealso{\code{\link{btexp_counts}}, \code{\link{btexp_fluid}}, \code{\link{btexp_level}}}
\examples{
if (nzchar(Sys.getenv("BTEXP")) || nzchar(Sys.which("btexp"))) {
  U <- list(rbind(c(-3, 1), c(0.5, -2)), rbind(c(2, 0), c(0.25, 1.25)))
  btexp_exp(U, blocks = 20)$A[, , 1]
}
}
