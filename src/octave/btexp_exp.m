function result = btexp_exp(U, varargin)
%BTEXP_EXP  The exponential of a block-triangular block-Toeplitz matrix.
%   R = BTEXP_EXP(U, NAME, VALUE, ...) gives the first block row of exp(t T(U)), where the
%   upper block-triangular block-Toeplitz matrix T(U) has the first block row U.
%
%   U is m x m x n, a cell array of n square matrices, or for m = 1 a vector.
%
%   Options
%     'time'     the factor t (1)
%     'blocks'   pad with zero blocks, or cut, to this many
%     'tol'      the wanted error, relative to the norm of the result
%     'tails'    true makes each block accurate relative to its own size
%     'method'   a name such as 'direct' ('auto')
%   and every other option that "btexp exp --help" lists, with _ for - in its name. A flag takes
%   true or false, and [] stands for the default.
%     'program'  the btexp program, or the words that start it: {'mpirun', '-n', '4', 'btexp'}.
%                By default the environment variable BTEXP, else the program installed with this
%                file, else the one on the PATH
%
%   Fields of R
%     A               m x m x n; A(:,:,h+1) is block h
%     block_error     n x 1, with 'tails'
%     error_estimate  the estimated error
%     report          the program's report
%
%   Errors have the identifier btexp:input or btexp:failed, and warnings btexp:warning.
%
%   Example
%     r = btexp_exp(cat(3, [-3 1; 0.5 -2], [2 0; 0.25 1.25]), 'blocks', 20);
%     r.A(:,:,1)
%
%   See also BTEXP_COUNTS, BTEXP_FLUID, BTEXP_LEVEL.

narginchk(1, Inf);
result = run_program('exp', series_file('U', U), parse_options(varargin));
end
