function check_blocks(name, blocks)
if isempty(blocks) || ~isvector(blocks)
    refuse('the cell array %s must be one row or column of matrices', name);
end
m = size(blocks{1}, 1);
for k = 1:numel(blocks)
    check_real(name, blocks{k});
    if ~isequal(size(blocks{k}), [m m])
        refuse('the matrices of %s must be square and of one size, but that of %s{%d} is %s', ...
               name, name, k, mat2str(size(blocks{k})));
    end
end
end
