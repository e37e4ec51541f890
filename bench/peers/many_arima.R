# Fits R's auto.arima to each series of a JSON file, and reports its forecasts and CPU time.
#     many_arima.R FILE arima SEASON HORIZON
suppressMessages(library(forecast))
args <- commandArgs(trailingOnly = TRUE)
stopifnot(args[2] == "arima")
series <- jsonlite::fromJSON(args[1], simplifyMatrix = FALSE)
predict_one <- function(values) {
  model <- auto.arima(ts(values, frequency = as.integer(args[3])))
  as.numeric(forecast(model, h = as.integer(args[4]))$mean)
}
used <- system.time(forecasts <- suppressWarnings(lapply(series, predict_one)))
result <- list(cpuSeconds = used[["user.self"]] + used[["sys.self"]], forecasts = forecasts)
cat(jsonlite::toJSON(result, auto_unbox = TRUE, digits = NA), "\n")
