function result = btexp_fluid(Q, rates, varargin)
%BTEXP_FLUID  How likely a queue is to empty or overflow, or an insurer to be ruined.
%   R = BTEXP_FLUID(Q, RATES, 'horizon', T, 'level', X, NAME, VALUE, ...) gives the probability
%   that the level reaches the target by each of the K horizons T (Inf for ever), from each of
%   the L levels X and each of the m phases. The level moves at RATES(i) while a Markov chain
%   with the generator Q is in phase i.
%
%   Options
%     'clock'     the real time that passes in a unit of each phase's own time (1); 0 suits a claim
%     'variance'  of a Brownian term in each phase (0)
%     'target'    the level to reach (0)
%     'floor', 'ceiling'
%                 one barrier on the far side of the levels: B reflects, {B, 'absorb'} absorbs
%     'start'     mix over a first phase: probabilities, 'stationary' or a name such as 'phase_2'
%     'tol'       the wanted error (1e-9)
%     'tails'     true makes tiny probabilities accurate relative to their size
%   and every other option that "btexp fluid --help" lists. BTEXP_EXP describes their form,
%   the option 'program', and errors and warnings.
%
%   Fields of R; each X of probabilities has its absolute error figures in X_error
%     probability   L x m x K, by level, phase and horizon
%     mixed         K x L, with 'start'
%     curve         L x m x J, at the J times in curve_time
%     at_horizon    L x m, at the largest horizon
%     horizon, level, error_estimate, report
%
%   Example
%     r = btexp_fluid([-1 1; 2 -2], [-1 1.5], 'horizon', [10 Inf], 'level', [0 1 5]);
%     r.probability(:,:,1)
%
%   See also BTEXP_LEVEL, BTEXP_COUNTS, BTEXP_EXP.

narginchk(2, Inf);
[file, options] = model_file(Q, rates, parse_options(varargin));
% With a target named, the program spares the Erlang curve that release 1 always wrote.
if ~isfield(options, 'target')
    options.target = 0;
end
result = run_program('fluid', file, options);
end
