# Named arguments as words of the command line.

# sprintf follows LC_NUMERIC, where a user has set it.
exact_text <- function(numbers, format = "%.17g") {
  sub(Sys.localeconv()[["decimal_point"]], ".", sprintf(format, as.double(numbers)), fixed = TRUE)
}

is_text <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value)
}

value_text <- function(name, value) {
  if (is_text(value)) {
    value
  } else if (is.numeric(value) && length(value) > 0) {
    paste(exact_text(real_vector(name, value, length(value))), collapse = ",")
  } else if (is.complex(value) && length(value) == 1) {
    paste0(exact_text(Re(value)), exact_text(Im(value), "%+.17g"), "i")
  } else if (is.list(value) && length(value) == 2 && is_text(value[[2]])) {
    paste0(value_text(name, value[[1]]), ":", value[[2]])
  } else {
    refuse(name, " takes numbers, one string, TRUE, FALSE or a barrier such as list(0, \"absorb\")")
  }
}

# Each value is joined to its name, so that none is taken for an option.
option_word <- function(name, value) {
  if (name %in% c("output", "json", "help", "version")) {
    refuse("the option ", name, " is only for the command line")
  }
  flag <- paste0("--", chartr("_.", "--", name))
  if (isTRUE(value)) {
    flag
  } else if (!is.null(value) && !isFALSE(value)) {
    paste0(flag, "=", value_text(name, value))
  }
}

option_words <- function(options) {
  if (sum(grepl("^[A-Za-z][A-Za-z0-9_.-]*$", names(options))) != length(options)) {
    refuse("each option needs a name, as in tol = 1e-10")
  }
  if (anyDuplicated(names(options))) {
    refuse("the option ", names(options)[anyDuplicated(names(options))], " is given twice")
  }
  unlist(Map(option_word, names(options), options), use.names = FALSE)
}
