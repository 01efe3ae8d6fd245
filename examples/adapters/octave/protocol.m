function io = protocol()
% Reading and writing the oracle's lines of JSON. You need not change this file.
io = struct('read', @read, 'write', @write, 'rows', @json_rows, 'pairs', @json_pairs);
end

function request = read()
% The next request, or [] at the end of the input.
try
    line = input('', 's');  % fgetl(stdin) would wait for the line after this one
catch
    line = '';
end
request = [];
if ~isempty(line)
    request = jsondecode(line);
end
end

function write(line)
fprintf('%s\n', line);
if exist('OCTAVE_VERSION', 'builtin')
    fflush(stdout);
end
end

function text = json_rows(M)
% One list for each row. jsonencode would drop the brackets of a single row, and tiny numbers.
text = '[]';
if ~isempty(M)
    row = ['[', strjoin(repmat({'%.17g'}, 1, size(M, 2)), ','), '],'];
    text = sprintf(row, M');
    text = ['[', text(1:end - 1), ']'];
end
end

function text = json_pairs(c)
text = json_rows([real(c), imag(c)]);
end
