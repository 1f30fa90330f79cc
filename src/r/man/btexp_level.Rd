\name{btexp_level}
\alias{btexp_level}
\title{The Level of a Fluid Queue at Given Times}
\description{
  The probability that the level is above each threshold, and not absorbed, at each time and from
  each phase.
}
\usage{
btexp_level(Q, rates, time, above, ..., clock = NULL, variance = NULL)
}
\arguments{
  \item{Q, rates, clock, variance}{the model of m phases, as for \code{\link{btexp_fluid}}.}
  \item{time}{the K times to look at; \code{Inf} for the stationary law.}
  \item{above}{the Y thresholds.}
  \item{...}{named options as for \code{\link{btexp_exp}}: any that \command{btexp level --help}
    lists. Among them:
    \describe{
      \item{\code{from}}{the level at time 0 (0).}
      \item{\code{floor}, \code{ceiling}}{barriers: \code{B} reflects, and
        \code{list(B, "absorb")} absorbs.}
      \item{\code{by_phase}}{\code{TRUE} also splits the law by the phase at the time.}
      \item{\code{stages}}{make each time the mean of an Erlang time of this many stages.}
      \item{\code{start}, \code{tol}, \code{tails}}{as for \code{\link{btexp_fluid}}.}
    }
  }
}
\value{
  A list. Each \code{x} of answers has its absolute error figures in \code{x_error}.
  \item{above}{Y x m x K, by threshold, first phase and time.}
  \item{mixed}{K x Y, with \code{start}.}
  \item{at_floor, at_ceiling}{K x m, the probability of waiting or having been absorbed there.}
  \item{mean}{K x m, the mean of the level where it is not absorbed.}
  \item{mixed_at_floor, mixed_at_ceiling, mixed_mean}{vectors of K, with \code{start}.}
  \item{above_by_phase}{m x m x Y x K, by first phase, last phase, threshold and time.}
  \item{time, threshold}{as given.}
  \item{error_estimate, report}{as for \code{\link{btexp_exp}}.}
}
\examples{
if (nzchar(Sys.getenv("BTEXP")) || nzchar(Sys.which("btexp"))) {
  Q <- rbind(c(-1, 1), c(2, -2))
  btexp_level(Q, c(-1, 1.5), time = c(5, Inf), above = 0:3, floor = 0)$above
}
}
