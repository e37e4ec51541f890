# Fits fixed ETS forms with R's forecast package, and prints each fit's parameters, likelihood and forecasts as JSON.
#
#   Rscript bench/peers/ets-fits.R public      32 series that ship with R and forecast, five forms each
#   Rscript bench/peers/ets-fits.R generated   simulated series, every form (test/ets/fixtures/r-fits.json)
suppressMessages({
  library(forecast)
  library(jsonlite)
})

horizon <- 30
forms <- c(t(outer(c("AN", "AA", "AAd", "MN", "MA", "MAd"), c("N", "A"), paste0)), "MNM", "MAM", "MAdM")

fit_form <- function(y, form) {
  damped <- grepl("d", form)
  fit <- ets(y, model = sub("d", "", form), damped = damped)
  predicted <- forecast(fit, h = horizon, level = 95)
  first <- fit$states[1, ]
  list(
    form = form,
    loglik = fit$loglik,
    aicc = fit$aicc,
    sigma2 = fit$sigma2,
    coef = as.list(fit$par[names(fit$par) %in% c("alpha", "beta", "gamma", "phi")]),
    level = first[["l"]],
    slope = if ("b" %in% names(first)) first[["b"]] else 0,
    # R lists the seasonal states latest first.
    season = I(unname(rev(first[startsWith(names(first), "s")]))),
    lastFitted = tail(as.numeric(fit$fitted), 1),
    mean = as.numeric(predicted$mean),
    standardError = as.numeric(predicted$upper - predicted$lower) / (2 * qnorm(0.975))
  )
}

fit_series <- function(name, y, most, turn) {
  usable <- forms[(frequency(y) > 1 | endsWith(forms, "N")) & (min(y) > 0 | startsWith(forms, "A"))]
  chosen <- usable[unique((turn + 7 * seq_len(most)) %% length(usable) + 1)]
  list(name = name, values = as.numeric(y), period = frequency(y), fits = lapply(chosen, fit_form, y = y))
}

public <- function() {
  plain <- function(y) ts(as.numeric(y))
  list(
    AirPassengers = AirPassengers, USAccDeaths = USAccDeaths, ldeaths = ldeaths, fdeaths = fdeaths, nottem = nottem,
    UKgas = UKgas, JohnsonJohnson = JohnsonJohnson, austres = austres, woolyrnq = woolyrnq, wineind = wineind,
    gas = window(gas, 1980), co2 = window(co2, 1985), UKDriverDeaths = UKDriverDeaths, front = Seatbelts[, "front"],
    petrol = Seatbelts[, "PetrolPrice"], taylor = ts(taylor[seq(1, 480, 2)], frequency = 24), freeny = freeny.y,
    Nile = Nile, WWWusage = WWWusage, lynx = lynx, BJsales = BJsales, LakeHuron = LakeHuron, airmiles = airmiles,
    uspop = plain(uspop), lh = lh, nhtemp = nhtemp, discoveries = discoveries, sunspots = sunspot.year,
    treering = window(treering, 1700), dax = plain(EuStockMarkets[1:400, "DAX"]), beaver = plain(beaver1$temp),
    gnp = plain(longley$GNP)
  )
}

generated <- function() {
  set.seed(7)
  walk <- function(n, drift) 100 + cumsum(rnorm(n, drift, 2))
  # A season that wanders, so that gamma is well above zero.
  wandering <- function(m, cycles) c(t(apply(matrix(rnorm(m * cycles, 0, 0.04), cycles), 2, cumsum))) + sin(1:m) / 5
  series <- list(
    quarterly = ts(walk(80, 1) * (1 + wandering(4, 20)) + rnorm(80), frequency = 4),
    monthly = ts(walk(120, 0.2) + 100 * wandering(12, 10) + rnorm(120), frequency = 12),
    bending = ts(300 + cumsum(cumsum(rnorm(60))) + rnorm(60, 0, 2)),
    level = ts(walk(90, 0) + rnorm(90, 0, 4))
  )
  lapply(series, round, 3)
}

is_public <- commandArgs(trailingOnly = TRUE)[1] == "public"
series <- if (is_public) public() else generated()
results <- Map(fit_series, names(series), series, if (is_public) 5 else length(forms), seq_along(series))
cat(toJSON(unname(results), auto_unbox = TRUE, digits = I(12)), "\n")
