function words = option_words(options)
% Each value is joined to its name, so that none is taken for an option.
words = {};
for name = fieldnames(options).'
    value = options.(name{1});
    flag = ['--', strrep(name{1}, '_', '-')];
    if ~(islogical(value) && isscalar(value))
        words{end + 1} = [flag, '=', value_text(name{1}, value)];
    elseif value
        words{end + 1} = flag;
    end
end
end

function text = value_text(name, value)
if iscell(value) && numel(value) == 2 && ~isnumeric(value{2})
    text = [value_text(name, value{1}), ':', value_text(name, value{2})];
elseif (ischar(value) && size(value, 1) <= 1) || (isstring(value) && isscalar(value))
    text = char(value);
elseif isnumeric(value) && isvector(value) && isreal(value)
    text = sprintf('%.17g,', full(double(value)));
    text(end) = [];
elseif isnumeric(value) && isscalar(value)
    text = sprintf('%.17g%+.17gi', real(double(value)), imag(double(value)));
else
    refuse('%s takes a vector, text, true, false or a barrier such as {0, ''absorb''}', name);
end
end
