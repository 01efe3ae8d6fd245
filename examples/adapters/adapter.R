# The whole algorithm in R, with the package jsonlite. Test it with
#     medianlattice conform -- Rscript examples/adapters/adapter.R

# ---- The algorithm. Replace it with calls of your own code.
# A matrix has one row for each point, frequency or lattice.

radius <- function(alpha, gamma, N, tau) {
  w <- gamma^(1 / (2 * alpha))
  (N - 1) * exp(-1 / tau) / prod(1 + 2 * w * (1 + tau * log(N)))
}

index_set <- function(alpha, gamma, L) {
  H <- matrix(0, as.integer(L > 1), 0)
  s <- rep(1, nrow(H)) # r(h)^(1/(2 alpha)) for each row of H
  for (w in gamma^(1 / (2 * alpha))) {
    n <- seq(-floor(L * w), floor(L * w))
    grown <- outer(s, pmax(abs(n) / w, 1))
    kept <- grown < L
    H <- cbind(H[row(grown)[kept], , drop = FALSE], matrix(n[col(grown)[kept]], ncol = 1))
    s <- grown[kept]
  }
  H
}

lattice_points <- function(N, z, shift, k) {
  residues <- matrix(0, length(k), length(z))
  for (bit in 52:0) { # k*z may be too long for a double, so go bit by bit
    residues <- (2 * residues + outer(floor(k / 2^bit) %% 2, z %% N)) %% N
  }
  sweep(residues / N, 2, shift, "+") %% 1
}

estimate <- function(N, z, shift, H, samples) {
  spectrum <- fft(samples) / N
  spectrum[drop(H %*% z) %% N + 1] * exp(-2i * pi * drop(H %*% shift))
}

complex_median <- function(values) complex(real = median(Re(values)), imaginary = median(Im(values)))

evaluate <- function(H, coefficients, X) drop(exp(2i * pi * X %*% t(H)) %*% coefficients)

approximate <- function(alpha, gamma, N, tau, Z, shifts, samples) {
  H <- index_set(alpha, gamma, radius(alpha, gamma, N, tau))
  estimates <- matrix(0i, nrow(H), nrow(Z))
  for (r in seq_len(nrow(Z))) estimates[, r] <- estimate(N, Z[r, ], shifts[r, ], H, samples[r, ])
  medians <- vapply(seq_len(nrow(H)), function(i) complex_median(estimates[i, ]), 0i)
  list(frequencies = H, coefficients = medians)
}

# ---- The protocol. You need not change it.

numbers <- function(values) as.numeric(unlist(values)) # R's integers would overflow
by_rows <- function(rows, width) matrix(numbers(rows), ncol = width, byrow = TRUE)
from_pairs <- function(pairs) drop(by_rows(pairs, 2) %*% c(1, 1i))
to_pairs <- function(values) cbind(Re(values), Im(values))
shift_or_zero <- function(shift, d) if (is.null(shift)) numeric(d) else numbers(shift)

reply <- function(q) {
  gamma <- numbers(q[["gamma"]])
  z <- numbers(q[["z"]])
  N <- numbers(q[["N"]])
  switch(q$op,
    radius = list(value = jsonlite::unbox(radius(q$alpha, gamma, N, q$tau))),
    index_set = list(frequencies = index_set(q$alpha, gamma, q$L)),
    points = list(points = lattice_points(N, z, shift_or_zero(q$shift, length(z)), numbers(q$k))),
    estimate = {
      H <- by_rows(q$frequencies, length(z))
      shift <- shift_or_zero(q$shift, length(z))
      list(coefficients = to_pairs(estimate(N, z, shift, H, numbers(q$samples))))
    },
    median = list(value = drop(to_pairs(complex_median(from_pairs(q$values))))),
    evaluate = {
      d <- length(q$x[[1]])
      values <- evaluate(by_rows(q$frequencies, d), from_pairs(q$coefficients), by_rows(q$x, d))
      list(values = to_pairs(values))
    },
    approximate = {
      d <- length(gamma)
      shifts <- by_rows(lapply(q$shifts, shift_or_zero, d), d)
      found <- approximate(q$alpha, gamma, N, q$tau, by_rows(z, d), shifts, by_rows(q$samples, N))
      list(frequencies = found$frequencies, coefficients = to_pairs(found$coefficients))
    },
    list(unsupported = jsonlite::unbox(TRUE))
  )
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  answer <- reply(jsonlite::parse_json(line))
  writeLines(jsonlite::toJSON(answer, digits = I(17))) # by default it writes 4 decimals
  flush(stdout())
}
