function [file, options] = model_file(Q, rates, options)
% The table of a fluid model, and the options that are not a part of it.
check_real('Q', Q);
m = size(Q, 1);
if ~isequal(size(Q), [m m])
    refuse('Q must be square, but its size is %s', mat2str(size(Q)));
end
[weights, options] = take_option(options, 'clock', ones(m, 1));
[variance, options] = take_option(options, 'variance', zeros(m, 1));
model = [full(double(Q)), real_vector('rates', rates, m), real_vector('clock', weights, m), ...
         real_vector('variance', variance, m)];
file = npy_file('model', size(model), model.');
end
