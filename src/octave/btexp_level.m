function result = btexp_level(Q, rates, varargin)
%BTEXP_LEVEL  The law of a fluid queue's level at given times.
%   R = BTEXP_LEVEL(Q, RATES, 'time', T, 'above', Y, NAME, VALUE, ...) gives the probability
%   that the level is above each of the thresholds Y, and not absorbed, at each of the K times T
%   (Inf for the stationary law), from each of the m phases. The model is as for BTEXP_FLUID,
%   with its options 'clock' and 'variance'.
%
%   Options
%     'from'      the level at time 0 (0)
%     'floor', 'ceiling'
%                 barriers: B reflects, {B, 'absorb'} absorbs
%     'start'     mix over a first phase: probabilities, 'stationary' or a name such as 'phase_2'
%     'by_phase'  true also splits the law by the phase at the time
%     'stages'    make each time the mean of an Erlang time of this many stages
%     'tol'       the wanted error (1e-9)
%     'tails'     true makes tiny probabilities accurate relative to their size
%   and every other option that "btexp level --help" lists. BTEXP_EXP describes their form,
%   the option 'program', and errors and warnings.
%
%   Fields of R; each X of answers has its absolute error figures in X_error
%     above                 Y x m x K, by threshold, first phase and time
%     mixed                 K x Y, with 'start'
%     at_floor, at_ceiling  K x m, the probability of waiting or having been absorbed there
%     mean                  K x m, the mean of the level where it is not absorbed
%     mixed_at_floor, mixed_at_ceiling, mixed_mean
%                           K x 1, with 'start'
%     above_by_phase        m x m x Y x K, by first phase, last phase, threshold and time
%     time, threshold, error_estimate, report
%
%   Example
%     r = btexp_level([-1 1; 2 -2], [-1 1.5], 'time', [5 Inf], 'above', 0:3, 'floor', 0);
%     r.above(:,:,2)
%
%   See also BTEXP_FLUID, BTEXP_COUNTS, BTEXP_EXP.

narginchk(2, Inf);
[file, options] = model_file(Q, rates, parse_options(varargin));
result = run_program('level', file, options);
end
