\name{btexp_counts}
\alias{btexp_counts}
\title{The Number of Arrivals of a MAP or BMAP}
\description{
  The law of the number N of arrivals by a time, for a batch Markovian arrival process or a
  compound Poisson process.
}
\usage{
btexp_counts(D, time, ..., sizes = NULL)
}
\arguments{
  \item{D}{the rates D0, D1, \dots that bring 0, 1, \dots arrivals: an m x m x n array, a list of
    square matrices, or for m = 1 a vector. Sparse matrices of the package \pkg{Matrix} in a list
    stay sparse. Or a data frame with the columns \code{size} and \code{rate}, or with the option
    \code{rate}, \code{size} and \code{probability}.}
  \item{time}{the length of the interval; \code{Inf} for the final count.}
  \item{...}{named options as for \code{\link{btexp_exp}}: any that \command{btexp counts --help}
    lists. Among them:
    \describe{
      \item{\code{rate}}{batches come at this rate, and \code{D} has the probabilities of their
        sizes: of \code{sizes}, or else of 0, 1, 2, \dots}
      \item{\code{unit}}{work in amounts, on the multiples of this.}
      \item{\code{start}}{the first phase: probabilities, or a name such as \code{"phase_2"}
        (\code{"stationary"}).}
      \item{\code{quantile}}{levels such as \code{c(0.9, 0.995)}.}
      \item{\code{lost}}{what a row lacks of a zero sum: batches \code{"beyond"} \code{D}, or the
        rate to \code{"stop"} at.}
      \item{\code{blocks}}{give the counts 0 to \code{blocks - 1}.}
      \item{\code{tol}}{the wanted error, and the most mass left out.}
      \item{\code{tails}}{\code{TRUE} makes tiny probabilities accurate relative to their size.}
    }
  }
  \item{sizes}{the batch sizes, where the vector \code{D} has the rate or probability of each.}
}
\value{
  A list with
  \item{pmf, cdf, tail}{entry k + 1 is P[N = k], P[N <= k] and P[N > k].}
  \item{mean, variance}{of N.}
  \item{amount}{with \code{unit}, the amount of each entry.}
  \item{quantile_level, quantile, tail_mean}{with \code{quantile}; the last is the mean of N
    beyond the quantile.}
  \item{block_error}{with \code{tails}, a bound on the error of each entry of \code{pmf}.}
  \item{start}{the distribution of the first phase.}
  \item{error_estimate, report}{as for \code{\link{btexp_exp}}.}
}
\examples{
if (nzchar(Sys.getenv("BTEXP")) || nzchar(Sys.which("btexp"))) {
  losses <- data.frame(size = c(1, 5, 20), rate = c(3, 0.5, 0.01))
  btexp_counts(losses, time = 1, quantile = 0.995)$quantile
}
}
