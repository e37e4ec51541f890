# auto.arima by CSS on each subseries, as in the DARIMA paper. Usage: Rscript subseries_fits.R SUBSERIES.json SEASON
suppressMessages({ library(forecast); library(jsonlite) })
subseries <- fromJSON(commandArgs(TRUE)[1], simplifyMatrix = FALSE)
season <- as.integer(commandArgs(TRUE)[2])
fits <- lapply(subseries, function(values) {
  fit <- suppressWarnings(auto.arima(ts(values, frequency = season), method = "CSS", approximation = FALSE))
  list(order = fit$arma[c(1, 6, 2)], seasonal = fit$arma[c(3, 7, 4)], coef = as.list(coef(fit)), sigma2 = fit$sigma2)
})
cat(toJSON(fits, auto_unbox = TRUE, digits = NA), "\n")
