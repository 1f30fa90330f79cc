btexp_exp <- function(U, ...) {
  run_program("exp", list(U = series_file("U", U)), list(...))
}

btexp_counts <- function(D, time, ..., sizes = NULL) {
  options <- list(time = time, ...)
  files <- if (!is.null(sizes)) {
    list(D = size_file(sizes, D, is_law = !is.null(options[["rate"]])))
  } else if (is.data.frame(D)) {
    list(D = table_file(D))
  } else if (is.list(D) && length(D) > 1 && any(vapply(D, is_sparse, NA))) {
    sparse_files(D)
  } else {
    check_unlabelled(D)
    list(D = series_file("D", D))
  }
  result <- run_program("counts", files, options)
  c(result, result$report[c("mean", "variance")])
}

# With a target named, the program spares the Erlang curve that release 1 always wrote.
btexp_fluid <- function(Q, rates, horizon, level, ..., target = 0, clock = NULL, variance = NULL) {
  run_program("fluid", list(model = model_file(Q, rates, clock, variance)),
              list(horizon = horizon, level = level, target = target, ...))
}

btexp_level <- function(Q, rates, time, above, ..., clock = NULL, variance = NULL) {
  run_program("level", list(model = model_file(Q, rates, clock, variance)),
              list(time = time, above = above, ...))
}
