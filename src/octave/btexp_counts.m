function result = btexp_counts(D, varargin)
%BTEXP_COUNTS  The distribution of the number of arrivals of a MAP or BMAP.
%   R = BTEXP_COUNTS(D, 'time', T, NAME, VALUE, ...) gives the law of the number N of arrivals
%   by the time T, which may be Inf.
%
%   D holds the rates D0, D1, ... that bring 0, 1, ... arrivals. It is m x m x n, a cell array
%   of square matrices, or for m = 1 a vector. Sparse matrices in a cell array stay sparse.
%
%   Options
%     'sizes'     D is a vector with the rate of batches of each of these sizes
%     'rate'      batches come at this rate, and the vector D has the probabilities of their
%                 sizes: of 'sizes', or else of 0, 1, 2, ...
%     'unit'      work in amounts, on the multiples of this
%     'start'     the first phase: probabilities, or a name such as 'phase_2' ('stationary')
%     'quantile'  levels such as [0.9 0.995]
%     'lost'      what a row lacks of a zero sum: batches 'beyond' D, or the rate to 'stop' at
%     'blocks'    give the counts 0 to blocks - 1
%     'tol'       the wanted error, and the most mass left out
%     'tails'     true makes tiny probabilities accurate relative to their size
%   and every other option that "btexp counts --help" lists. BTEXP_EXP describes their form,
%   the option 'program', and errors and warnings.
%
%   Fields of R
%     pmf, cdf, tail   columns; entry k + 1 is P[N = k], P[N <= k] and P[N > k]
%     mean, variance   of N
%     amount           with 'unit', the amount of each entry
%     quantile_level, quantile, tail_mean
%                      with 'quantile'; the last is the mean of N beyond the quantile
%     block_error      with 'tails', a bound on the error of each entry of pmf
%     start, error_estimate, report
%
%   Example
%     r = btexp_counts({[-3 1; 0.5 -2], [2 0; 0.25 1.25]}, 'time', 10, 'quantile', 0.995);
%     r.quantile
%
%   See also BTEXP_EXP, BTEXP_FLUID, BTEXP_LEVEL.

narginchk(1, Inf);
[sizes, options] = take_option(parse_options(varargin), 'sizes', []);
if ~isempty(sizes)
    files = size_file(sizes, D, isfield(options, 'rate'));
elseif iscell(D) && numel(D) > 1 && any(cellfun(@issparse, D(:)))
    files = sparse_files(D);
else
    files = series_file('D', D);
end
result = run_program('counts', files, options);
result.mean = result.report.mean;
result.variance = result.report.variance;
end

function file = size_file(sizes, weights, is_law)
sizes = real_vector('sizes', sizes, numel(sizes));
weights = real_vector('D', weights, numel(sizes));
headings = {'size,rate', 'size,probability'};
rows = sprintf('%.17g, %.17g\n', [sizes, weights].');
file = text_file('D', sprintf('%s\n%s', headings{1 + is_law}, rows));
end

function files = sparse_files(D)
check_blocks('D', D);
for k = numel(D):-1:1
    [rows, columns, rates] = find(D{k});
    text = sprintf('%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n', ...
                   size(D{k}), numel(rates));
    if ~isempty(rates)
        text = [text, sprintf('%d %d %.17g\n', [rows, columns, double(rates)].')];
    end
    files(k) = text_file(sprintf('D%d', k - 1), text);
end
end

function file = text_file(name, text)
file = struct('name', name, 'bytes', uint8(text), 'doubles', []);
end
