# The whole algorithm in Julia, with its standard library alone. Test it with
#     medianlattice conform -- julia examples/adapters/adapter.jl

using LinearAlgebra: dot
using Statistics: median
import TOML

# ---- The algorithm. Replace it with calls of your own code.
# Points, frequencies and lattices come as vectors of vectors.

function radius(alpha, gamma, N, tau)
    w = gamma .^ (1 / (2 * alpha))
    return (N - 1) * exp(-1 / tau) / prod(1 .+ 2 .* w .* (1 + tau * log(N)))
end

function index_set(alpha, gamma, L)
    found = [(Int[], 1.0)]  # each h with r(h)^(1/(2 alpha))
    for w in gamma .^ (1 / (2 * alpha))
        reach = floor(Int, L * w)
        grown = [([h; n], s * max(abs(n) / w, 1)) for (h, s) in found for n in -reach:reach]
        found = filter(entry -> entry[2] < L, grown)
    end
    return [h for (h, _) in found]
end

# widemul gives 128 bits, since k*z may be too long for 64.
points(N, z, shift, k) = [mod.(mod.(widemul.(i, z), N) ./ N .+ shift, 1) for i in k]

function estimate(N, z, shift, frequencies, samples)
    roots = cispi.(-2 .* (0:N-1) ./ N)
    bin(m) = sum(samples[k+1] * roots[mod(k * m, N)+1] for k in 0:N-1) / N  # or use FFTW.jl
    return [bin(mod(dot(h, z), N)) * cispi(-2 * dot(h, shift)) for h in frequencies]
end

complex_median(values) = complex(median(real.(values)), median(imag.(values)))

function evaluate(frequencies, coefficients, x)
    terms(point) = (c * cispi(2 * dot(h, point)) for (h, c) in zip(frequencies, coefficients))
    return [sum(terms(point); init=0.0im) for point in x]
end

function approximate(alpha, gamma, N, tau, z, shifts, samples)
    A = index_set(alpha, gamma, radius(alpha, gamma, N, tau))
    estimates = [estimate(N, z[r], shifts[r], A, samples[r]) for r in eachindex(z)]
    return A, [complex_median([lattice[i] for lattice in estimates]) for i in eachindex(A)]
end

# ---- The protocol. You need not change it, though JSON.jl could replace `read_json` and `json`.

# With = for : and an empty list for null, a request is an inline table of TOML.
read_json(line) = TOML.parse("q = " * replace(line, ":" => "=", "null" => "[]"))["q"]

json(x::Real) = string(x)
json(x::Complex) = json([real(x), imag(x)])
json(x::AbstractVector) = "[" * join(map(json, x), ",") * "]"
json(x::NamedTuple) = "{" * join(["\"$key\":$(json(value))" for (key, value) in pairs(x)], ",") * "}"

from_pairs(list) = [complex(Float64(re), Float64(im)) for (re, im) in list]
shift_or_zero(shift, z) = isempty(shift) ? zeros(length(z)) : shift

function reply(q)
    op, fields = q["op"], (names...) -> (q[name] for name in names)
    if op == "radius"
        return (value=radius(fields("alpha", "gamma", "N", "tau")...),)
    elseif op == "index_set"
        return (frequencies=index_set(fields("alpha", "gamma", "L")...),)
    elseif op == "points"
        return (points=points(q["N"], q["z"], shift_or_zero(q["shift"], q["z"]), q["k"]),)
    elseif op == "estimate"
        shift = shift_or_zero(q["shift"], q["z"])
        return (coefficients=estimate(q["N"], q["z"], shift, q["frequencies"], q["samples"]),)
    elseif op == "median"
        return (value=complex_median(from_pairs(q["values"])),)
    elseif op == "evaluate"
        return (values=evaluate(q["frequencies"], from_pairs(q["coefficients"]), q["x"]),)
    elseif op == "approximate"
        shifts = map(shift_or_zero, q["shifts"], q["z"])
        A, c = approximate(fields("alpha", "gamma", "N", "tau", "z")..., shifts, q["samples"])
        return (frequencies=A, coefficients=c)
    end
    return (unsupported=true,)
end

for line in eachline(stdin)
    println(json(reply(read_json(line))))
    flush(stdout)
end
