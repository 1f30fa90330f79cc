# Reads the .mat files that the program writes, and no others: level 5, uncompressed, in this
# machine's byte order, with arrays of doubles, cell arrays of text, and one struct.

# The format has no vectors, and a matrix of one column must stay a matrix.
vector_names <- c("amount", "block_error", "cdf", "curve_time", "horizon", "level", "pmf",
                  "quantile", "quantile_level", "start", "tail", "tail_mean", "threshold", "time",
                  outer(c("mixed_at_floor", "mixed_at_ceiling", "mixed_mean"), c("", "_error"),
                        paste0))

read_integers <- function(stream, count) {
  readBin(stream, "integer", count, size = 4)
}

read_element <- function(stream, what = "raw", size = 1, tag = read_integers(stream, 2)) {
  bytes <- tag[2]
  values <- readBin(stream, what, bytes %/% size, size = size)
  readBin(stream, "raw", -bytes %% 8)
  values
}

read_text <- function(stream) {
  tag <- read_integers(stream, 2)
  encoding <- paste0(if (tag[1] == 18) "UTF-32" else "UTF-16",
                     if (.Platform$endian == "little") "LE" else "BE")
  iconv(list(read_element(stream, tag = tag)), encoding, "UTF-8")
}

read_struct <- function(stream) {
  name_size <- read_integers(stream, 2)[2]
  padded <- matrix(read_element(stream), name_size)
  fields <- lapply(seq_len(ncol(padded)), function(k) as.vector(read_variable(stream)[[1]]))
  names(fields) <- apply(padded, 2, function(name) rawToChar(name[name != 0]))
  fields
}

# A list of the next variable under its name, or NULL at the end.
read_variable <- function(stream) {
  if (length(read_integers(stream, 2)) == 0) {
    return(NULL)
  }
  kind <- read_element(stream, "integer", 4)[1]
  shape <- read_element(stream, "integer", 4)
  name <- rawToChar(read_element(stream))
  value <- switch(as.character(kind),
    "1" = vapply(seq_len(prod(shape)), function(k) read_variable(stream)[[1]], ""),
    "2" = read_struct(stream),
    "4" = read_text(stream),
    "6" = structure(read_element(stream, "double", 8), dim = if (!name %in% vector_names) shape),
    fail("the result holds ", name, " in a form that this version of the package cannot read")
  )
  structure(list(value), names = name)
}

read_result <- function(path) {
  stream <- file(path, "rb")
  on.exit(close(stream))
  readBin(stream, "raw", 128)
  result <- list()
  while (!is.null(variable <- read_variable(stream))) {
    result <- c(result, variable)
  }
  result$error_estimate <- result$report[["error_estimate"]]
  result$report$warnings <- strsplit(result$report$warnings, "\n", fixed = TRUE)[[1]]
  result
}
