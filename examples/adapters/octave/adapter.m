function adapter(requests, replies)
% The stages of algorithm.m under the oracle. Test them with
%     medianlattice conform -- octave-cli -q --path examples/adapters/octave --eval adapter
% Or call adapter('requests.jsonl', 'replies.jsonl') to answer a file of requests.
% These files use only what Octave shares with MATLAB, but MATLAB itself is untried.
io = protocol();
if nargin == 0
    request = io.read();
    while ~isempty(request)
        io.write(reply(request, io));
        request = io.read();
    end
else
    file = fopen(replies, 'w');
    for line = regexp(fileread(requests), '[^\r\n]+', 'match')
        fprintf(file, '%s\n', reply(jsondecode(line{1}), io));
    end
    fclose(file);
end
end

function line = reply(q, io)
% jsondecode makes a column of a list, and [] of null or of an empty list.
stages = algorithm();
switch q.op
    case 'radius'
        line = sprintf('{"value":%.17g}', stages.radius(q.alpha, q.gamma', q.N, q.tau));
    case 'index_set'
        line = sprintf('{"frequencies":%s}', io.rows(stages.index_set(q.alpha, q.gamma', q.L)));
    case 'points'
        X = stages.points(q.N, q.z', shift_row(q.shift, numel(q.z)), q.k');
        line = sprintf('{"points":%s}', io.rows(X));
    case 'estimate'
        d = numel(q.z);
        H = reshape(q.frequencies, [], d);
        c = stages.estimate(q.N, q.z', shift_row(q.shift, d), H, q.samples');
        line = sprintf('{"coefficients":%s}', io.pairs(c));
    case 'median'
        middle = stages.median(complex_column(q.values).');
        line = sprintf('{"value":[%.17g,%.17g]}', real(middle), imag(middle));
    case 'evaluate'
        H = reshape(q.frequencies, [], size(q.x, 2));
        values = stages.evaluate(H, complex_column(q.coefficients), q.x);
        line = sprintf('{"values":%s}', io.pairs(values));
    case 'approximate'
        shifts = shift_rows(q.shifts, size(q.z, 1), size(q.z, 2));
        [H, c] = stages.approximate(q.alpha, q.gamma', q.N, q.tau, q.z, shifts, q.samples);
        line = sprintf('{"frequencies":%s,"coefficients":%s}', io.rows(H), io.pairs(c));
    otherwise
        line = '{"unsupported":true}';
end
end

function c = complex_column(pairs)
c = reshape(pairs, [], 2) * [1; 1i];
end

function row = shift_row(shift, d)
% Inside a list, null becomes NaN.
row = zeros(1, d);
if ~isempty(shift) && ~isnan(shift(1))
    row(:) = shift;
end
end

function rows = shift_rows(shifts, R, d)
if ~iscell(shifts)
    shifts = num2cell(shifts, 2);
end
rows = zeros(R, d);
for r = 1:R
    rows(r, :) = shift_row(shifts{r}, d);
end
end
