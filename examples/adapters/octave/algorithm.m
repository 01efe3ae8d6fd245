function stages = algorithm()
% The stages of the median lattice algorithm. Replace them with calls of your own code.
% A vector is a row. A matrix has one row for each point, frequency or lattice.
stages = struct('radius', @radius, 'index_set', @index_set, 'points', @points, ...
    'estimate', @estimate, 'median', @complex_median, 'evaluate', @evaluate, ...
    'approximate', @approximate);
end

function L = radius(alpha, gamma, N, tau)
w = gamma .^ (1 / (2 * alpha));
L = (N - 1) * exp(-1 / tau) / prod(1 + 2 * w * (1 + tau * log(N)));
end

function H = index_set(alpha, gamma, L)
H = zeros(double(L > 1), 0);
s = ones(size(H, 1), 1);  % r(h)^(1/(2 alpha)) for each row of H
for w = gamma .^ (1 / (2 * alpha))
    n = -floor(L * w):floor(L * w);
    grown = s * max(abs(n) / w, 1);
    [row, column] = ind2sub(size(grown), find(grown(:) < L));
    H = [H(row, :), reshape(n(column), [], 1)];
    s = reshape(grown(grown < L), [], 1);
end
end

function X = points(N, z, shift, k)
residues = zeros(numel(k), numel(z));
for bit = ceil(log2(max(k) + 1)):-1:1  % k*z may be too long for a double, so go bit by bit
    residues = mod(2 * residues + bitget(k', bit) * mod(z, N), N);
end
X = mod(residues / N + shift, 1);
end

function c = estimate(N, z, shift, H, samples)
spectrum = fft(samples') / N;
c = spectrum(mod(H * z', N) + 1) .* exp(-2i * pi * H * shift');
end

function middle = complex_median(values)
% One median for each row.
middle = complex(median(real(values), 2), median(imag(values), 2));
end

function values = evaluate(H, c, X)
values = exp(2i * pi * X * H') * c;
end

function [H, c] = approximate(alpha, gamma, N, tau, Z, shifts, samples)
H = index_set(alpha, gamma, radius(alpha, gamma, N, tau));
estimates = zeros(size(H, 1), size(Z, 1));
for r = 1:size(Z, 1)
    estimates(:, r) = estimate(N, Z(r, :), shifts(r, :), H, samples(r, :));
end
c = zeros(0, 1);
if ~isempty(H)  % Octave's median refuses an empty matrix
    c = complex_median(estimates);
end
end
