"""The Octave functions, in the real Octave."""
import re

import numpy as np
import scipy.sparse
from support.wrappers import CHECKOUT, WrapperTests, dense

FUNCTIONS = CHECKOUT / "src" / "octave"


def literal(value):
    if value is None or isinstance(value, bool):
        return {None: "[]", True: "true", False: "false"}[value]
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, tuple):
        return "{" + ", ".join(map(literal, value)) + "}"
    if isinstance(value, complex):
        return f"complex({literal(value.real)}, {literal(value.imag)})"
    if scipy.sparse.issparse(value):
        return f"sparse({literal(value.toarray())})"
    array = np.atleast_2d(dense(value))
    digits = array.astype(">f8").tobytes("F").hex()
    return f"reshape(hex2num(reshape('{digits}', 16, []).'), {list(array.shape)})"


class TestOctave(WrapperTests):
    language, extension = "octave", "m"
    kinds = {"input": "btexp:input", "failed": "btexp:failed", "warning": "btexp:warning"}
    use_locale = ""  # Octave takes it from the environment.
    words = tuple
    prelude = r"""1;
        function show(call)
            lastwarn('');
            try
                for [value, name] = rmfield(call(), 'report')
                    printf('%s|%s|%s\n', name, num2str(size(value)), num2hex(value(:)).');
                end
            catch failure
                printf('error|%s|%s\n', failure.identifier, failure.message);
            end
            [message, kind] = lastwarn();
            if ~isempty(message)
                printf('warning|%s|%s\n', kind, message);
            end
            disp('end');
        end"""

    def command(self, script):
        return ["octave-cli", "--norc", "--no-history", "--path", FUNCTIONS, script]

    def call(self, command, operands, options):
        values = [*operands, *(item for pair in options.items() for item in pair)]
        return f"show(@() btexp_{command}({', '.join(map(literal, values))}))"

    def shape(self, sizes):
        sizes = [*sizes, 1]
        while len(sizes) > 2 and sizes[-1] == 1:
            sizes.pop()
        return tuple(sizes)

    def poisson_on_a_ring(self, m):
        return (f"show(@() btexp_counts({{-2 * speye({m}), sparse(1:{m}, [2:{m}, 1], 2)}}, "
                "'time', 1, 'start', 'phase_1'))")

    def test_other_types_are_widened_before_they_are_joined(self):
        mixed, plain = self.results([
            "show(@() btexp_exp({int8(-1), 0.1, single(0.5), true}, 'blocks', uint8(5)))",
            ("exp", [[-1, 0.1, 0.5, 1, 0]], {})])
        assert np.array_equal(mixed["A"], plain["A"])

    def test_each_help_page_has_an_example_that_runs(self):
        names = tuple(path.stem for path in FUNCTIONS.glob("*.m"))
        printed = self.run(rf"""for name = {literal(names)}
            eval(regexp(get_help_text(name{{1}}), 'Example(.*)See also', 'tokens', 'once'){{1}});
            end""")
        assert len(re.findall("^ans =", printed, re.MULTILINE)) == len(names) == 4

    def test_the_syntax_is_also_matlabs(self):
        """Octave's parser knows its own operators; its other extensions are looked for here."""
        files = tuple(map(str, FUNCTIONS.rglob("*.m")))
        self.run(f"""files = {literal(files)}; warning('error', 'Octave:language-extension');
            for name = files, __parse_file__(name{{1}}); end
            warning('off', 'Octave:language-extension');""")
        for path in FUNCTIONS.rglob("*.m"):
            code = re.sub(r"(?<![\w.)\]}])'(''|[^'\n])*'|%.*", "", path.read_text())
            assert not re.search(r'["#]|\b(end[a-z_]+|unwind_protect|printf|puts)\b|\)[({]', code)
