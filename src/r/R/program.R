# Running the program, and its errors and warnings as conditions.

fail <- function(..., class = NULL) {
  stop(errorCondition(paste0("btexp: ", ...), class = c(class, "btexp_error")))
}

refuse <- function(...) {
  fail(..., class = "btexp_input_error")
}

# So that no path starts with a dash, and a tilde means to the shell what it does here.
explicit_path <- function(path) {
  path <- path.expand(path)
  if (startsWith(path, "/")) path else file.path(getwd(), path)
}

program_words <- function(program) {
  if (is.null(program)) {
    program <- if (nzchar(Sys.getenv("BTEXP"))) Sys.getenv("BTEXP") else "btexp"
  }
  if (!is.character(program) || length(program) == 0 || anyNA(program)) {
    refuse("program takes a path, or a character vector of words")
  }
  if (grepl("/", program[1], fixed = TRUE)) {
    program[1] <- explicit_path(program[1])
  }
  program
}

quoted <- function(words) {
  paste0("'", gsub("'", "'\\''", enc2native(words), fixed = TRUE, useBytes = TRUE), "'")
}

write_file <- function(path, parts) {
  stream <- file(path, "wb")
  tryCatch(for (part in parts) writeBin(part, stream, endian = "little"), finally = close(stream))
  if (file.size(path) != sum(lengths(parts) * ifelse(vapply(parts, is.raw, NA), 1, 8))) {
    fail("cannot write ", path, "; the disk may be full")
  }
}

# R takes no interrupt while it waits, and a script that catches errors would go on. A program that
# SIGINT ended gives no cause, and has the signal's number as its status, or 128 more from a shell.
resume_interrupt <- function(status, printed) {
  if (status %% 128 == tools::SIGINT && all(grepl("^btexp: (note|warning): ", printed))) {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(1)
  }
}

report_failure <- function(status, printed) {
  mark <- "^btexp: error: "
  cause <- sub(mark, "", grep(mark, printed, value = TRUE, useBytes = TRUE), useBytes = TRUE)
  printed <- paste(printed, collapse = "\n")
  if (length(cause) > 0 && status == 2) {
    refuse(sub("takes no value", "takes TRUE or FALSE", cause[1], fixed = TRUE))
  } else if (length(cause) > 0) {
    fail(cause[1])
  } else if (status == 127) {
    fail("cannot start the program; put btexp on the PATH, or its path in the environment ",
         "variable BTEXP: ", printed)
  } else {
    fail("the program gave no result (status ", status, ") ", printed)
  }
}

# A script is not bound by the length of one command. TMPDIR takes in what MPI leaves behind when
# it is interrupted.
run_words <- function(words, folder) {
  script <- file.path(folder, "run")
  write_file(script, text_file(c(
    paste("exec </dev/null >", quoted(file.path(folder, "log")), "2>&1"),
    paste0("export TMPDIR=", quoted(folder)),
    paste(c("exec", quoted(words)), collapse = " ")
  )))
  # With a time limit, however far, R passes an interrupt on to the program.
  suppressWarnings(system(paste("exec sh", quoted(script)), timeout = .Machine$integer.max))
}

run_program <- function(command, files, options) {
  force(files)
  program <- program_words(options[["program"]])
  options[names(options) == "program"] <- NULL
  flags <- option_words(options)
  folder <- explicit_path(tempfile("btexp-", tempdir(check = TRUE)))
  on.exit(unlink(folder, recursive = TRUE, expand = FALSE))
  dir.create(folder, mode = "0700")
  inputs <- file.path(folder, names(files))
  Map(write_file, inputs, files)
  output <- file.path(folder, "result.mat")
  status <- run_words(c(program, command, "--quiet", paste0("--output=", output), flags, inputs),
                      folder)
  if (status != 0 || !file.exists(output)) {
    printed <- readLines(file.path(folder, "log"), warn = FALSE)
    resume_interrupt(status, printed)
    report_failure(status, gsub(paste0(folder, "/"), "", printed, fixed = TRUE, useBytes = TRUE))
  }
  result <- read_result(output)
  for (text in result$report$warnings) {
    warning(warningCondition(paste("btexp:", text), class = "btexp_warning"))
  }
  result
}
