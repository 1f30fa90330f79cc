function column = real_vector(name, value, count)
check_real(name, value);
if ~isvector(value) || numel(value) ~= count
    refuse('%s must be a vector of length %d, but its size is %s', ...
           name, count, mat2str(size(value)));
end
column = full(double(value(:)));
end
