function black_box()
% A whole solver under the oracle. Replace `solve` with your own, and test it with
%     medianlattice conform --black-box -- octave-cli -q --path examples/adapters/octave --eval black_box
% In MATLAB, which is untried, first call rng('shuffle').
io = protocol();
q = io.read();
while ~isempty(q)
    [H, c] = solve(@(X) ask(X, io), q.alpha, q.gamma', q.N, q.R, q.tau);
    io.write(sprintf('{"frequencies":%s,"coefficients":%s}', io.rows(H), io.pairs(c)));
    q = io.read();
end
end

function values = ask(X, io)
% The values of f at the rows of X, as a column.
io.write(sprintf('{"points":%s}', io.rows(X)));
answer = io.read();
values = answer.values;
end

function [H, c] = solve(f, alpha, gamma, N, R, tau)
stages = algorithm();
Z = randi(N - 1, R, numel(gamma));
shifts = rand(R, numel(gamma));
samples = zeros(R, N);
for r = 1:R
    samples(r, :) = f(stages.points(N, Z(r, :), shifts(r, :), 0:N - 1));
end
[H, c] = stages.approximate(alpha, gamma, N, tau, Z, shifts, samples);
end
