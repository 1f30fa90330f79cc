\name{btexp_fluid}
\alias{btexp_fluid}
\title{First Passages of a Fluid Queue}
\description{
  The probability that the level reaches the target by each horizon, from each level and phase:
  that a queue empties or overflows, or that an insurer is ruined.
}
\usage{
btexp_fluid(Q, rates, horizon, level, ..., target = 0, clock = NULL,
            variance = NULL)
}
\arguments{
  \item{Q}{the m x m generator of the phases.}
  \item{rates}{the rate at which the level moves in each phase, in the order of \code{Q}.}
  \item{horizon}{the K times allowed; \code{Inf} for ever.}
  \item{level}{the L levels to start from.}
  \item{...}{named options as for \code{\link{btexp_exp}}: any that \command{btexp fluid --help}
    lists. Among them:
    \describe{
      \item{\code{floor}, \code{ceiling}}{one barrier on the far side of the levels: \code{B}
        reflects, and \code{list(B, "absorb")} absorbs.}
      \item{\code{start}}{mix over a first phase: probabilities, \code{"stationary"} or a name
        such as \code{"phase_2"}.}
      \item{\code{tol}}{the wanted error (1e-9).}
      \item{\code{tails}}{\code{TRUE} makes tiny probabilities accurate relative to their size.}
    }
  }
  \item{target}{the level to reach.}
  \item{clock}{the real time that passes in a unit of each phase's own time (1); 0 suits a claim.}
  \item{variance}{of a Brownian term in each phase (0).}
}
\value{
  A list. Each \code{x} of probabilities has its absolute error figures in \code{x_error}.
  \item{probability}{L x m x K, by level, phase and horizon.}
  \item{mixed}{K x L, with \code{start}.}
  \item{curve}{L x m x J, at the J times in \code{curve_time}.}
  \item{at_horizon}{L x m, at the largest horizon.}
  \item{horizon, level}{as given.}
  \item{error_estimate, report}{as for \code{\link{btexp_exp}}.}
}
\seealso{\code{\link{btexp_level}}}
\examples{
if (nzchar(Sys.getenv("BTEXP")) || nzchar(Sys.which("btexp"))) {
  Q <- rbind(c(-1, 1), c(2, -2))
  btexp_fluid(Q, c(-1, 1.5), horizon = c(10, Inf), level = 0:2)$probability
}
}
