# The program's input files. Each is a list of raw and double vectors, to be written in turn.

shape_of <- function(value) {
  if (is.null(dim(value))) length(value) else dim(value)
}

refuse_shape <- function(name, wanted, value) {
  refuse(name, " must be ", wanted, ", but its size is ", paste(shape_of(value), collapse = " x "))
}

is_sparse <- function(value) {
  isS4(value) && methods::is(value, "sparseMatrix")
}

real_array <- function(name, value) {
  if (isS4(value) && methods::is(value, "Matrix")) {
    value <- as.matrix(value)
  }
  if (!(is.numeric(value) || is.logical(value)) || length(value) == 0) {
    refuse(name, " must hold real numbers")
  }
  array(as.double(value), shape_of(value))
}

real_vector <- function(name, value, count) {
  value <- real_array(name, value)
  if (length(value) != count || max(dim(value)) != count) {
    refuse_shape(name, sprintf("a vector of length %d", count), value)
  }
  as.vector(value)
}

# A single number counts as a matrix of order 1.
check_square <- function(name, value, order = shape_of(value)[1]) {
  shape <- shape_of(value)
  if (any(shape != order) || (length(shape) != 2 && order != 1)) {
    refuse_shape(name, sprintf("a square matrix of order %d", order), value)
  }
}

check_blocks <- function(name, blocks) {
  for (k in seq_along(blocks)) {
    check_square(sprintf("%s[[%d]]", name, k), blocks[[k]], shape_of(blocks[[1]])[1])
  }
}

# NumPy's format, which every build of the program reads. The doubles are in C order.
npy_file <- function(shape, doubles) {
  header <- sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%s)}",
                    paste(sprintf("%d", shape), collapse = ","))
  header <- charToRaw(sprintf("%-117s\n", header))
  list(as.raw(147), charToRaw("NUMPY"), as.raw(c(1, 0, length(header), 0)), header,
       as.vector(doubles))
}

text_file <- function(lines) {
  list(charToRaw(paste0(lines, "\n", collapse = "")))
}

# Always three axes, so that the program has no shape to guess.
series_file <- function(name, series) {
  if (is.list(series) && length(series) > 0 && !is.data.frame(series)) {
    check_blocks(name, series)
    m <- shape_of(series[[1]])[1]
    series <- array(unlist(lapply(series, real_array, name = name)), c(m, m, length(series)))
  }
  series <- real_array(name, series)
  shape <- dim(series)
  if (length(shape) <= 2) {
    shape <- if (max(shape) == length(series)) c(1, 1, length(series)) else c(shape, 1)
  }
  if (length(shape) > 3 || shape[1] != shape[2]) {
    refuse_shape(name, "m x m x n, a list of matrices or a vector", series)
  }
  npy_file(rev(shape), aperm(array(series, shape), c(2, 1, 3)))
}

model_file <- function(Q, rates, clock, variance) {
  Q <- real_array("Q", if (is.data.frame(Q)) as.matrix(Q) else Q)
  check_square("Q", Q)
  m <- nrow(Q)
  model <- cbind(matrix(Q, m), real_vector("rates", rates, m),
                 if (is.null(clock)) 1 else real_vector("clock", clock, m),
                 if (is.null(variance)) 0 else real_vector("variance", variance, m))
  npy_file(dim(model), t(model))
}

# The program tells the columns by their headings.
table_file <- function(columns) {
  cells <- lapply(seq_along(columns), function(k) {
    exact_text(real_vector(names(columns)[k], columns[[k]], nrow(columns)))
  })
  text_file(c(paste0("\"", names(columns), "\"", collapse = ","),
              do.call(paste, c(cells, sep = ", "))))
}

size_file <- function(sizes, weights, is_law) {
  count <- length(sizes)
  columns <- data.frame(real_vector("sizes", sizes, count), real_vector("D", weights, count))
  names(columns) <- c("size", if (is_law) "probability" else "rate")
  table_file(columns)
}

# A vector starts at size 0, but what table() makes has its sizes in its names.
check_unlabelled <- function(D) {
  sizes <- suppressWarnings(as.numeric(names(D)))
  if (!anyNA(sizes) && any(sizes != seq_along(sizes) - 1)) {
    refuse("the names of D look like sizes; give sizes = as.numeric(names(D)), or unname(D)")
  }
}

# The coercions spell out what symmetric, triangular and diagonal classes leave implied.
entries_of <- function(block) {
  if (is_sparse(block)) {
    block <- Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), block)
    return(list(row = block@i + 1L, column = rep(seq_len(ncol(block)), diff(block@p)),
                rate = block@x))
  }
  block <- as.matrix(real_array("D", block))
  places <- which(block != 0 | is.na(block), arr.ind = TRUE)
  list(row = places[, 1], column = places[, 2], rate = block[places])
}

sparse_files <- function(D) {
  check_blocks("D", D)
  m <- shape_of(D[[1]])[1]
  files <- lapply(D, function(block) {
    entries <- entries_of(block)
    text_file(c("%%MatrixMarket matrix coordinate real general",
                sprintf("%d %d %d", m, m, length(entries$rate)),
                sprintf("%d %d %s", entries$row, entries$column, exact_text(entries$rate))))
  })
  names(files) <- sprintf("D%d", seq_along(D) - 1L)
  files
}
