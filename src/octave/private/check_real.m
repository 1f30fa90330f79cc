function check_real(name, value)
if ~(isnumeric(value) || islogical(value)) || ~isreal(value) || isempty(value)
    refuse('%s must hold real numbers', name);
end
end
