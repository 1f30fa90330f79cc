function [value, options] = take_option(options, name, default)
value = default;
if isfield(options, name)
    value = options.(name);
    options = rmfield(options, name);
end
end
