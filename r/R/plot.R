#' Plot a fit
#'
#' Draws the method's figures. The fit is run again to compute them, which can take longer than it first did.
#'
#' | method | panels |
#' |---|---|
#' | [sel()], [local_gel()] | the profile criterion for up to five coefficients, and smoothed residuals |
#' | [smd()] | the bandwidth path, and smoothed residuals |
#' | [iv()], [tsls()] | smoothed residuals |
#' | [sls()] | the link over the data |
#' | [weakiv()] | p-value curves |
#'
#' @param x A fit.
#' @param which The numbers of the panels to draw; all unless given.
#' @param ... Graphical parameters for each panel, such as `main`, `xlab` or `ylim`.
#' @return Invisibly, the numbers behind the panels: for each a `title`, `x_label`, `y_label` and `layers`.
#' @examples
#' plot(sel(foodexp ~ income, engel))
#' plot(sls(y ~ x1 + x2 + x3, single_index), main = "The link")
#' @export
plot.gpuestim <- function(x, which = NULL, ...) {
  panels <- lapply(run_again(x, figures = TRUE)$figures, read_panel)
  if (length(panels) == 0) {
    refuse("not_applicable", "This fit has nothing to plot.")
  }
  if (!is.null(which)) {
    if (!is.numeric(which) || length(which) == 0 || !all(which %in% seq_along(panels))) {
      refuse_value("which", paste("numbers from 1 to", length(panels)))
    }
    panels <- panels[which]
  }

  if (length(panels) > 1) {
    before <- graphics::par(mfrow = c(ceiling(length(panels) / 2), 2), mar = c(4, 4, 2.5, 1))
    on.exit(graphics::par(before))
  }
  for (panel in panels) {
    draw_panel(panel, ...)
  }
  invisible(panels)
}

read_panel <- function(panel) {
  read_layer <- function(layer) {
    numbers <- lapply(c(x = "x", y = "y", upper = "upper"), function(name) as_numbers(layer[[name]]))
    c(list(mark = layer$mark, label = layer$label %||% NA_character_), numbers)
  }
  is_drawn <- function(layer) length(layer$x) > 0 || layer$mark == "level"
  panel$layers <- Filter(is_drawn, lapply(panel$layers, read_layer))
  panel
}

draw_panel <- function(panel, ...) {
  layers <- panel$layers
  marks <- vapply(layers, function(layer) layer$mark, "")
  labels <- vapply(layers, function(layer) layer$label, "")
  colours <- layer_colours(marks)

  across <- finite_range(lapply(layers[marks != "level"], function(layer) layer$x))
  up <- finite_range(lapply(layers[marks != "range"], function(layer) c(layer$y, layer$upper)))
  room_for_legend <- 0.08 * sum(!is.na(labels)) * diff(up)
  frame <- list(
    x = across, y = up + c(0, room_for_legend), type = "n",
    main = panel$title, xlab = panel$x_label, ylab = panel$y_label, cex.main = 1
  )
  do.call(graphics::plot.default, utils::modifyList(frame, list(...)), quote = TRUE)

  for (k in seq_along(layers)) {
    draw_layer(layers[[k]], colours[[k]])
  }
  is_named <- !is.na(labels)
  if (any(is_named)) {
    draw_legend(labels[is_named], marks[is_named], colours[is_named])
  }
}

finite_range <- function(vectors) {
  values <- unlist(vectors)
  if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
}

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
layer_colours <- function(marks) {
  palette <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
  shade <- grDevices::adjustcolor(palette[[1]], alpha.f = 0.2)
  colours <- c(points = "#77777773", band = shade, range = shade, level = "black")[marks]
  colours[marks == "line"] <- rep_len(palette, sum(marks == "line"))
  unname(colours)
}

draw_layer <- function(layer, colour) {
  switch(layer$mark,
    line = graphics::lines(layer$x, layer$y, col = colour, lwd = 2),
    points = graphics::points(layer$x, layer$y, col = colour, pch = 16, cex = 0.6),
    level = graphics::abline(h = layer$y[[1]], col = colour, lty = "dashed"),
    band = draw_band(layer, colour),
    range = draw_strip(layer$x, colour)
  )
}

draw_band <- function(layer, colour) {
  is_known <- is.finite(layer$y) & is.finite(layer$upper)
  x <- layer$x[is_known]
  graphics::polygon(c(x, rev(x)), c(layer$y[is_known], rev(layer$upper[is_known])), col = colour, border = NA)
}

draw_strip <- function(ends, colour) {
  edges <- graphics::par("usr")
  ends <- ifelse(is.finite(ends), ends, edges[1:2])
  graphics::rect(ends[[1]], edges[[3]], ends[[2]], edges[[4]], col = colour, border = NA)
}

draw_legend <- function(labels, marks, colours) {
  graphics::legend(
    "topleft", labels,
    col = colours, bty = "n", cex = 0.8,
    lty = c(line = "solid", level = "dashed", points = "blank", band = "blank", range = "blank")[marks],
    lwd = ifelse(marks == "line", 2, 1),
    pch = c(points = 16, band = 15, range = 15)[marks],
    pt.cex = ifelse(marks == "points", 0.6, 2)
  )
}
