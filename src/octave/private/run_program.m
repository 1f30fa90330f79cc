function result = run_program(command, files, options)
% Runs a command on FILES (name, bytes, doubles) in a folder of its own, and loads the result.
if ispc()
    error('btexp:failed', 'btexp: the program needs a Unix system');
end
[program, options] = take_option(options, 'program', default_program());
folder = tempname(explicit_path(tempdir()));
cleanup = onCleanup(@() system(['rm -rf ', quoted(folder)]));
% Through the shell, for the mode, and so that Octave 7 has seen a child end before any Ctrl-C: it
% can hang if its first two signals come together.
[status, message] = system(['mkdir -m 700 ', quoted(folder)]);
if status ~= 0
    error('btexp:failed', 'btexp: cannot make the folder %s. %s', folder, message);
end
inside = @(name) [folder, '/', name];

inputs = cellfun(inside, {files.name}, 'UniformOutput', false);
for k = 1:numel(files)
    write_file(inputs{k}, files(k).bytes, files(k).doubles);
end
words = [program_words(program), {command, '--quiet', ['--output=', inside('result.mat')]}, ...
         option_words(options), inputs];
% A script is not bound by the length of one command, nor by the user's shell. TMPDIR takes in
% what MPI leaves behind when it is interrupted.
script = sprintf('exec </dev/null >%s 2>&1\nexport TMPDIR=%s\nexec %s\n', quoted(inside('log')), ...
                 quoted(folder), strjoin(cellfun(@quoted, words, 'UniformOutput', false), ' '));
write_file(inside('run'), bytes_of(script), []);
[status, ~] = system(['exec sh ', quoted(inside('run'))]);
if status ~= 0 || ~exist(inside('result.mat'), 'file')
    fail(status, strrep(fileread(inside('log')), inside(''), ''));
end

result = load(inside('result.mat'));
if isfield(result.report, 'error_estimate')
    result.error_estimate = result.report.error_estimate;
end
result.report.warnings = regexp(result.report.warnings, '[^\n]+', 'match');
for text = result.report.warnings
    warning('btexp:warning', 'btexp: %s', text{1});
end
end

function program = default_program()
program = getenv('BTEXP');
if isempty(program)
    here = fileparts(mfilename('fullpath'));
    program = regexprep(here, '/share/octave/site/m/btexp/private$', '/bin/btexp');
    if strcmp(program, here) || ~exist(program, 'file')
        program = 'btexp';
    end
end
end

function words = program_words(program)
if ischar(program)
    program = {program};
elseif isstring(program)
    program = cellstr(program);
end
if ~iscellstr(program) || isempty(program)
    refuse('program takes a path, or a cell array of words');
end
words = program(:).';
if any(words{1} == '/')
    words{1} = explicit_path(words{1});
end
end

function name = explicit_path(name)
% So that no path starts with a dash, and a tilde means to the shell what it does here.
if strncmp(name, '~/', 2)
    name = [getenv('HOME'), name(2:end)];
elseif name(1) ~= '/'
    name = [pwd(), '/', name];
end
end

function text = quoted(word)
text = ['''', strrep(word, '''', '''\'''''), ''''];
end

function bytes = bytes_of(text)
% Octave's characters are bytes already, and those of a path need not be UTF-8.
if exist('OCTAVE_VERSION', 'builtin')
    bytes = uint8(text);
else
    bytes = unicode2native(text, 'UTF-8');
end
end

function write_file(name, bytes, doubles)
[stream, message] = fopen(name, 'w', 'ieee-le');
if stream < 0
    error('btexp:failed', 'btexp: cannot write %s: %s', name, message);
end
count = fwrite(stream, bytes, 'uint8') + fwrite(stream, doubles, 'double');
if fclose(stream) ~= 0 || count ~= numel(bytes) + numel(doubles)
    error('btexp:failed', 'btexp: cannot write %s; the disk may be full', name);
end
end

function fail(status, printed)
message = regexp(printed, '(?<=btexp: error: )[^\n]*', 'match', 'once');
if ~isempty(message) && status == 2
    refuse('%s', strrep(message, 'takes no value', 'takes true or false'));
elseif isempty(message) && status == 127 && ~isempty(printed)
    message = ['cannot start the program; put btexp on the PATH, or its path in the ', ...
               'environment variable BTEXP: ', strtrim(printed)];
elseif isempty(message)
    message = strtrim(sprintf('the program gave no result (status %d) %s', status, printed));
end
error('btexp:failed', 'btexp: %s', message);
end
