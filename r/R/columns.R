# A data frame's columns, as the worker takes them.

as_frame <- function(data, argument) {
  if (is.data.frame(data)) {
    return(data)
  }
  if (is.null(data)) {
    refuse("missing_option", "There are no data. Give a data frame as `", argument, "`.")
  }
  if (is.list(data) && !is.object(data) && length(unique(lengths(data))) == 1) {
    return(list2DF(data))
  }
  if (is.matrix(data) || inherits(data, "ArrowTabular")) {
    return(as.data.frame(data))
  }
  refuse("invalid_data", "`", argument, "` must be a data frame, a matrix, or a list of columns of one length.")
}

# NULL where the rows are just numbered.
own_row_names <- function(frame) {
  if (.row_names_info(frame) > 0) attr(frame, "row.names")
}

# The columns that a request uses: `fields` for its header, and `buffers`.
pack_columns <- function(request, frame, more = list()) {
  columns <- c(as.list(frame), more)
  all_names <- as_utf8(names(columns))
  named <- I(unique(all_names[!is.na(all_names) & all_names != ""]))
  used <- as.character(ask(c(list(type = "columns", names = named), request))$columns)

  repeated <- intersect(used, all_names[duplicated(all_names)])
  if (length(repeated) > 0) {
    refuse("invalid_data", "The data have two columns named '", repeated[[1]], "'. Rename one.")
  }

  described <- vector("list", length(used))
  buffers <- vector("list", length(used))
  for (k in seq_along(used)) {
    column <- encode_column(columns[[match(used[[k]], all_names)]], used[[k]], nrow(frame))
    buffers[[k]] <- column$values
    column$values <- NULL
    described[[k]] <- c(list(name = used[[k]], storage = storage_of(buffers[[k]]), buffer = k - 1L), column)
  }

  # A fit keeps its columns, and data.table changes them in place.
  if (inherits(frame, "data.table")) {
    buffers <- lapply(buffers, function(values) .subset(values, seq_len(nrow(frame))))
  }
  list(fields = list(names = named, rows = nrow(frame), columns = described), buffers = buffers)
}

storage_of <- function(values) {
  if (inherits(values, "integer64")) {
    return("int64")
  }
  if (is.double(values)) "double" else "int32"
}

encode_column <- function(values, name, rows) {
  if (inherits(values, "POSIXlt")) {
    values <- as.POSIXct(values)
  }
  check_column(values, name, rows)

  # SPSS files declare some of their values missing.
  if (inherits(values, "haven_labelled_spss")) {
    values <- replace(as.vector(unclass(values)), is.na(values), NA)
  }

  if (is.factor(values)) {
    labels <- levels(values)
    labels[is.na(labels)] <- "<NA>"
    return(list(type = "factor", values = values, levels = I(as_utf8(labels))))
  }
  if (is.character(values)) {
    return(encode_text(as.vector(unclass(values))))
  }
  if (inherits(values, "Date")) {
    return(list(type = "date", values = values))
  }
  if (inherits(values, "POSIXct")) {
    zone <- c(attr(values, "tzone"), "")[[1]]
    return(list(type = "timestamp", values = values, zone = if (zone != "") zone))
  }
  list(type = "number", values = values)
}

check_column <- function(values, name, rows) {
  if (!typeof(values) %in% c("logical", "integer", "double", "character")) {
    refuse(
      "invalid_data",
      "The column '", name, "' is of type ", typeof(values), ". Use numbers, logicals, text, factors, dates or times."
    )
  }
  if (length(values) != rows) {
    refuse("invalid_data", "The column '", name, "' has several values in a row. Make a column of each.")
  }
}

encode_text <- function(values) {
  distinct <- unique(values)
  distinct <- distinct[!is.na(distinct)]
  list(type = "text", values = match(values, distinct), levels = I(as_utf8(distinct)))
}

# Under the C locale, R does not know that the text it read is UTF-8. Bytes that are no text at all become <e9>.
as_utf8 <- function(texts) {
  texts <- as.character(texts)
  if (!l10n_info()[["Latin-1"]] && length(texts) > 0) {
    is_unmarked <- Encoding(texts) == "unknown" & validUTF8(texts)
    Encoding(texts)[is_unmarked] <- "UTF-8"
  }
  iconv(enc2utf8(texts), "UTF-8", "UTF-8", sub = "byte")
}

is_string <- function(value) {
  is.character(value) && length(value) == 1 && !is.na(value)
}
