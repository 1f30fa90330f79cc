function file = series_file(name, series)
% Always three axes, so that the program has no shape to guess.
if iscell(series)
    check_blocks(name, series);
    series = cellfun(@(block) full(double(block)), series, 'UniformOutput', false);
    series = cat(3, series{:});
end
check_real(name, series);
series = full(double(series));
if ismatrix(series) && isvector(series)
    series = reshape(series, 1, 1, []);
end
[m, columns, n] = size(series);
if ndims(series) > 3 || columns ~= m
    refuse('%s must be m x m x n, a cell array of matrices or a vector, but its size is %s', ...
           name, mat2str(size(series)));
end
file = npy_file(name, [n m m], permute(series, [2 1 3]));
end
