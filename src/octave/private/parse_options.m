function options = parse_options(pairs)
% Names and values as a struct. The last value of a name counts, and [] is no value.
if mod(numel(pairs), 2) ~= 0
    refuse('options come in pairs of a name and a value');
end
options = struct();
for k = 1:2:numel(pairs)
    [name, value] = pairs{k:k + 1};
    if isstring(name)
        name = char(name);
    end
    if ~ischar(name) || ~isrow(name) || isempty(regexp(name, '^[A-Za-z][\w-]*$', 'once'))
        refuse('option %d must start with a name, such as ''tol''', (k + 1) / 2);
    end
    name = lower(strrep(name, '-', '_'));
    if any(strcmp(name, {'output', 'json', 'help', 'version'}))
        refuse('the option %s is only for the command line', name);
    end
    [~, options] = take_option(options, name, []);
    if ~(isnumeric(value) && isempty(value))
        options.(name) = value;
    end
end
end
