"""The forms of LP and MPS: what is read, and what is refused where the libraries alone would misread it."""

from decimal import Decimal
from pathlib import Path

import pytest
from oracles import SAMPLES

import sat2ising
from sat2ising import Sat2IsingError

pytestmark = pytest.mark.filterwarnings("ignore:the smallest weight")


def lp(objective="x + 2 y", rows="x + y <= 4", bounds="x <= 3\n y <= 3", rest="", names="x y"):
    return f"Maximize\n {objective}\nSubject To\n {rows}\nBounds\n {bounds}\nGenerals\n {names}\n{rest}End\n"


MPS = """NAME t
OBJSENSE
 MAX
ROWS
 N obj
 L c1
COLUMNS
 M 'MARKER' 'INTORG'
 x obj 1 c1 1
 y obj 2 c1 1
 M 'MARKER' 'INTEND'
RHS
 R c1 4
BOUNDS
 UP B x 3
 UP B y 3
ENDATA
"""
FIXED = """NAME          two words
ROWS
 N  the cost
 G  at least
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    my var    the cost           2.5   at least             1
    MARKER    'MARKER'                 'INTEND'
RHS
              at least             2
BOUNDS
 UP BND       my var               3
ENDATA
"""
SPACED = """NAME
ROWS
 N  COST
 L  LOAD
COLUMNS
    M1        'MARKER'                 'INTORG'
    BUS       COST                -3   LOAD                 2
    BUS 2     COST                -1   LOAD                 3
    M2        'MARKER'                 'INTEND'
RHS
    RHS       LOAD                11
BOUNDS
 UP BND       BUS                  4
 BV BND       BUS 2
ENDATA
"""


def mps(*changes):
    text = MPS
    for old, new in zip(changes[::2], changes[1::2]):
        assert old in text
        text = text.replace(old, new)
    return text


def solved(text, **options):
    return sat2ising.solve(text if text.endswith(".lp") else text.encode(), sampler="exact", **options)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (lp(), 7),
        (lp().replace("\n", "\r\n").upper() + "\x1a", 7),
        (lp().replace("Maximize\n", "\\ a title\nmaximise: ").replace("Subject To", "s.t.").replace("<=", "≤"), 7),
        (lp("x+2y", "c:x+y=<4", "x<3 y<3"), 7),
        (lp("0.1 x + 0.2 x + 2 y + 0.1 + 0.2"), Decimal("6.6")),
        (lp(rows="x + y + 3 <= 4"), 2),
        (lp(rows="0.1 x + 0.2 x + 0.3 y = 0.6"), 4),
        (lp(rows="0.10000000000000001 x + 0.20000000000000001 y = 0.29999999999999999"), 3),
        (lp(rows="1e-15 x + 1e-15 y <= 2e-15"), 4),
        (lp(rows="1e25 x + 1e25 y <= 2e25"), 4),
        (lp("x + 9007199254740993"), 9007199254740996),
        (lp(bounds="3 >= x >= 2\n 3 >= y"), 6),
        (lp(rows="x + y <= inf\n x - y >= -Infinity"), 9),
        (lp(rows="r: 1 <= x - y <= 2"), 7),
        (lp(rows="r: -2 >= x - y >= -inf"), 7),
        (lp(rows="empty: >= 0\n zero: 0 x <= 0\n 0 <= 1"), 9),
        (lp(rows="x\n + y\n <=\n 4"), 7),
        (lp("x + [ 2 x * y - 3 y^2 + y * x ] / 2"), 6),
        (lp(rows="[ x * y ] <= 2"), 6),
        (lp("x + 2 y + 3 b", "b = 1 -> x + y <= 2\n b = 0 -> y <= 1", rest="Binary\n b\n"), 7),
        (lp("x + b", bounds="x <= 3\n y <= 3\n b <= 5", rest="Binary\n b\n"), 4),
        (lp("- x - y", bounds="-2.5 <= x <= 3\n 0.5 <= y <= 3"), 1),
        (lp(bounds="x <= 3\n y = 2", names="x"), 6),
        (lp(rest="Semi-Continuous\nSOS\n"), 7),
        (lp("x + 2 quadobjvar", "- quadobjvar + [ - x * y ] + y >= -1", "x <= 3\n y <= 3\n quadobjvar free"), 8),
        (lp("x - qmatrixvar", "qmatrixvar + [ - x ^ 2 ] >= 1", "x <= 3\n y <= 3\n qmatrixvar free"), -1),
        (lp(rows="r: x + y + Rgr = 4", bounds="x <= 3\n y <= 3\n 0.5 <= Rgr <= 2"), 6),
        (lp("x + 2 ONE_VAR_CONSTANT", "c_e_ONE_VAR_CONSTANT: ONE_VAR_CONSTANT = 1.0"), 5),
        (lp("- x - y", "c: 3 <= 4\n x + y <= 9"), -1),
        (" ".join(lp().split()), 7),
        (lp().replace("Subject To", "Subject To:").replace("Bounds", "Bounds:").replace("Generals", "Generals:"), 7),
        (lp(rows="bound: x + y <= 4\n min: x >= 2\n end: y >= 0\n gen: y <= 9"), 6),
        ("max x + 2 st - x >= -3 gen x end", 5),
        (lp("1e1 x + 2e+1 e", "x + e <= 4", "x <= 3\n e <= 3", names="x e"), 70),
        (lp("5 x + y - [ 2 x ^ 2 ] / 2"), 8),
        (lp("3 x + 2 y", "b = 1 <-> x >= 3\n b = 1 -> y <= 1", rest="Binary\n b\n"), 12),
        # Numbers that were rounded, and others that were not.
        (lp("2 x + y", "0.30000000000000004 x + 0.1 y <= 0.9"), 7),
        (lp("x", bounds="x <= 2.9999999999999996\n y <= 1"), 3),
        (lp("x + y", "0.333333333 x + 0.333333333 y = 1"), 3),
        (lp("x + y", "0.666667 x + 0.666667 y <= 2"), 3),
        (lp("x", "0.333333333 x <= 0.999999999"), 3),
        (lp("x + y", "0.333333333 x + 0.123456789 y = 0.456790122"), 2),
        (lp("x", "x <= 2.999999"), 2),
        (lp("x", "0.3334 x <= 1"), 2),
        (lp("0.333333333 x"), 1),
        (lp("0.333333333 x", "x <= 2"), Decimal("0.6666666666667")),
        # Bounds that follow from a constraint, from a cost, and from a sum of constraints.
        (lp("7 x + 3 y", "5 x + 2 y <= 23\n x + y <= 8", ""), 33),
        (lp("- 4 x - 5 y", "x >= 2\n x + y >= 7\n y >= 3", ""), -31),
        (lp("x + y", "2 x - y <= 7\n - x + 2 y <= 4", ""), 11),
        (lp("- x - y", "2 x - y >= 3\n - x + 2 y >= 1", "x free y free"), -5),
        (lp("6 x - [ 2 x ^ 2 ] / 2", "y <= 1", "x free"), 9),
        (lp("x + y", "[ x ^ 2 + y ^ 2 ] <= 25", "x free"), 7),
        # Continuous variables.
        (lp("z", "z - 4.5 x - 3 y = 0\n x + y <= 4", "x <= 3 y <= 3 z free"), Decimal("16.5")),
        (lp("x + z", "3 x + 2 z + w = 7\n w - y = 0.5", "x <= 3 y <= 3"), Decimal("3.25")),
        (lp("- z", "3 x + 5 y - 2 z <= 0\n 3 x + 5 y + z >= 12"), -4),
        (lp("- over - 2 under", "2 x + 4 y + under - over = 6.5"), -1),
        (lp("x + fee", bounds="x <= 3 y <= 3 fee = 2.5"), Decimal("5.5")),
        (lp("[ 2 z ^ 2 ] / 2", "2 z - x = 0"), Decimal("2.25")),
        (mps(), 7),
        (mps(" R c1", " *RHS* c1", "obj", "*OBJ*", "BOUNDS", "  * a remark\n  *another one\nBOUNDS"), 7),
        (mps("2 c1 1", "2 c1 1 $ a remark", "UP B x 3", "UP B x 3 $remark"), 7),
        (mps("ENDATA", "ENDATA\nIMPORTANCES\nx 2"), 7),
        (mps("ENDATA", "QSECTION obj\n y y -2\nENDATA"), 4),
        (mps("ENDATA", "QCMATRIX c1\n y y 0.5\n y y 0.5\nENDATA"), 4),
        (mps("UP B y 3", "LO B y 1"), 8),
        (SPACED, -13),
        (mps("UP B x 3", "BV B x", "x obj 1", "x obj -9", "ENDATA", "INDICATORS\n FF c1 x 1\nENDATA"), -3),
        (mps("ENDATA", " BV B z\nQUADOBJ\n x z 0.5\nENDATA"), Decimal("7.5")),
        (mps("UP B x 3", "LO B x 1\n BV B x", "UP B y 3", "BV B y\n UP B y 0", " MAX", " MIN"), 1),
        (mps("2 c1 1", "2 c1 0\n y c1 0"), 9),
        (mps("OBJSENSE\n MAX", "OBJSENSE MAXIMIZE"), 7),
        (mps("OBJSENSE\n MAX\n", "", "NAME", "*SENSE:Maximize\nNAME"), 7),
        (mps(" y ", " NAME "), 7),
        (mps(" y ", " RHS ", "\n ", "\n\t"), 7),
        (mps(" R c1", " c1", " B ", " "), 7),
        (mps("c1 1", "c1 1e-13", "c1 4", "c1 2D-13"), 4),
        (mps("c1 1", "c1 1e25", "c1 4", "c1 2e25"), 4),
        (mps("c1 4", "c1 4 obj -0.5"), Decimal("7.5")),
        (mps(" MAX", " MIN", "c1 1", "c1 0.1", "c1 4", "c1 0.4\nRANGES\n c1 0.1"), 3),
        (mps(" MAX", " MIN", " L c1", " E c1", "c1 4", "c1 4\nRANGES\n G c1 -2"), 2),
        (mps(" L c1", " E c1", "c1 4", "c1 1\nRANGES\n G c1 2"), 6),
        (mps(" L c1", " N c1"), 9),
        (mps("ROWS\n N obj\n L c1", "OBJNAME c1\nROWS\n N obj\n N c1"), 2),
        (mps(" UP B y 3\n", ""), 5),
        (mps("ENDATA", "QUADOBJ\n x y -1\n y y -2\nENDATA"), 3),
        (FIXED, 5),
    ],
)
def test_it_is_read(text, optimum):
    assert solved(text).cost == optimum


@pytest.mark.parametrize(
    "name",
    ["inflow", "nancy", "e1", "x[a-b,[1]]", "x(1,2)", "né", "job-1", "2nd", 'a"b', "~a", "end", "bin", "min", "free"],
)
def test_a_name_is_kept(run, name):
    text = lp(f"x + 2 {name}", f"{name} + x <= 4", f"x <= 3\n {name} <= 3", names=f"x\n{name}")
    assert solved(text).values == {"x": 1, name: 3}
    with open("p.lp", "w") as file:
        file.write(text)
    run("verify", "p.lp", stdin=run("solve", "p.lp", "--sampler", "exact", code=30).stdout)


def test_a_name_with_a_space_is_quoted(run):
    answer = run("solve", "--sampler", "exact", stdin=FIXED, code=30).stdout
    with open("p.mps", "w") as file:
        file.write(FIXED)
    assert 'v "my var"=2\n' in answer and "the cost is 5" in run("verify", "p.mps", stdin=answer).stdout


@pytest.mark.parametrize("text", [lp(rows="x + y >= 7"), lp(bounds="0.2 <= x <= 0.8\n y <= 1"), lp(rows="0 >= 1")])
def test_an_infeasible_program_is_unsatisfiable(text):
    assert solved(text).status == "UNSATISFIABLE"


def test_without_an_objective_any_solution_will_do():
    text = lp("__dummy", "x + y = 6", "x <= 3\n y <= 3\n __dummy = 0")
    assert (solved(text).status, solved(text).values) == ("SATISFIABLE", {"x": 3, "y": 3, "__dummy": 0})
    assert solved(text.replace("= 6", "= 6\n x <= 1\n x <= 2"), maxsat=True).cost == 1


def test_a_number_that_looks_rounded_gets_a_warning():
    with pytest.warns(UserWarning, match=":4: the constraint 'third' has a number that looks rounded"):
        assert solved(lp(rows="third: 0.3183098861837907 x = 1")).status == "UNSATISFIABLE"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp(names=""), r":2: the variable 'x' is continuous.*\(1 more variable cannot be read either: 'y'\)"),
        (lp("x + y", "[ y ^ 2 ] <= 2", names="x"), "'y' is continuous, and is neither defined by an equality"),
        (lp("z", "z - x >= 0", "x <= 3\n z free"), "'z' is continuous, and neither its cost nor the constraints"),
        (lp(rows="x - y <= 1", bounds="x <= 3"), "'y' is an integer, and neither .* give it an upper bound"),
        (lp(rows="x - y <= 1", bounds="x <= 3\n y <= 1e30"), "give it an upper bound"),
        (lp("x - y", bounds="x <= 3\n y free\n y <= 3"), "give it a lower bound"),
        (lp("2e1 + 3e2", "e1 + e2 <= 1", "", names="e1 e2"), ":2: '2e1' may be one number, or 2 times .* 'e1'"),
        (lp("3d+2e+3f", "d + e + f <= 1", "", names="d e f"), "'2e\\+3' may be one number, or 2 times .* 'e'"),
        (lp(names="x y  # the two"), ":9: '#' may be a remark"),
        (lp(names="x y are whole"), ":9: 'are' may be a remark"),
        (lp(names="x\nContinuous\n y"), ":10: 'Continuous' may be a remark or an unknown heading"),
        (lp(names="x\nFractional\n y"), ":10: 'Fractional' may be a remark or an unknown heading"),
        ("max 3 gen + y st gen + y <= 9 bin gen gen y end", "'gen' may be the variable of that name, or a heading"),
        ("max 3 gen + y st gen + y <= 9 bin a gen y end", "'gen' may be the variable of that name, or a heading"),
        ("max x st x <= 9 bound: x >= -3 gen x end", "'bound:' may be a heading, or a constraint's label"),
        (lp(bounds="x <= 3\n y <= -3"), "'y' has a negative upper bound"),
        (lp(rest="Semi\n y\n"), ":11: 'y' is a semi-continuous variable"),
        (lp(rest="SOS\n s: S1:: x:1 y:2\n"), ":11: 's: S1:: x:1 y:2' is a special ordered set"),
        (lp(rest="General Constraints\n g: x = ABS ( y )\n"), "is a general constraint"),
        (lp().replace("Maximize", "Maximize multi-objectives"), "several objectives"),
        (lp(rest="Minimize\n x\n"), "one objective"),
        (lp()[:-4], "no End, so it may have been cut off"),
        (lp() + "Binary\n x\n", "stands after End"),
        (lp("x + 3 4 y"), ":2: '4 y' cannot be read here: a '\\+' or '-' must stand between"),
        (lp("x y"), "must stand between two terms"),
        (lp("x + 2,5 y"), "the decimal mark is a point"),
        (lp("x + 2 * y"), "a coefficient takes no '\\*'"),
        (lp("x + [ x * y ]"), "'/ 2' must follow"),
        (lp("x + [ x * y ] / 4"), "only 2 may follow '/'"),
        (lp("x + [ x ^ 3 ] / 2"), "only 2 may follow '\\^'"),
        (lp("1e30 x"), "at most 2\\^63"),
        (lp("1e-50 x"), "at most 40 decimal places"),
        (lp(rows="x <= 3 + y\n y <= 2"), ":4: '\\+ y' cannot be read here: only a number may follow"),
        (lp(rows="a: x <= y\n b: y <= 2"), ":4: 'y' cannot be read here: only a number may follow"),
        (lp(rows="a: x + y\n b: y <= 2"), ":4: the constraint 'x \\+ y' does not end in a relation"),
        (lp(rows="x + y >= inf"), "infinite limit"),
        (lp(rows="1 <= x + y >= 2"), "two relations of a range"),
        (lp(rows="x = 1 -> y <= 2"), "the indicator 'x' is not binary"),
        (lp(bounds="x + y <= 3"), ":6: .*a bound is written as in"),
        (lp(names="x, y <= 1"), "lists only names"),
        (mps(" M 'MARKER' 'INTORG'\n", ""), ":10: the markers INTORG and INTEND must take turns"),
        (mps(" M 'MARKER' 'INTORG'\n", "", " M 'MARKER' 'INTEND'\n", ""), ":8: the variable 'x' is continuous"),
        (mps("UP B y 3", "UP B y Inf", " L c1", " G c1"), ":10: the variable 'y' is an integer, and neither"),
        (mps("UP B y 3", "UP B y -Inf"), "no value can meet this infinite bound"),
        (mps(" R c1 4", " *R* c2 4"), "the row 'c2' is not in the section ROWS"),
        (mps("ENDATA", "ENDATA\nNAME t\nQMATRIX\n x x 2\nENDATA"), "'QMATRIX' stands after ENDATA"),
        (mps("UP B y 3", "UP B y -3"), "'y' has a negative upper bound"),
        (mps("UP B y 3", "SC B y 3"), ":16: the variable 'y' is semi-continuous"),
        (mps("UP B y 3", "UP B x 2"), ":16: the variable 'x' has a second upper bound"),
        (mps("ENDATA", "QUADOBJ\n x z 1\nENDATA"), "'z' is not in the section COLUMNS"),
        (mps("2 c1 1", "2 c2 1"), ":10: the row 'c2' is not in the section ROWS"),
        (mps("2 c1 1", "2 obj 1"), "'y' has a second value in the row 'obj'"),
        (mps("2 c1 1", "2 c1"), ":10: 'y obj 2 c1' is no line of the section COLUMNS"),
        (mps("2 c1 1", "2 c1 1,5"), "'1,5' is not a finite number"),
        (mps("2 c1 1", "2\n x c1 2"), "column 'x' do not follow each other"),
        (mps(" L c1", " L c1\n G c1"), "two rows called 'c1'"),
        (mps(" N obj", " N obj 2 1 0 0"), "several objectives"),
        (mps(" R c1 4", " R c1 4\n S c1 5"), "second value in RHS"),
        (mps("ENDATA", "SOS\n S1 s\n x 1\nENDATA"), "'S1 s' is a special ordered set"),
        (mps("ENDATA", "QUADOBJ\n x y 1\n y x 1\nENDATA"), "stands twice"),
        (mps("ENDATA\n", ""), "no ENDATA"),
    ],
)
def test_it_is_refused_with_its_cause(text, message):
    with pytest.raises(Sat2IsingError, match=message):
        sat2ising.compile(text.encode())


@pytest.mark.parametrize("limit", ["max_variables", "max_literals"])
def test_the_limits_apply(limit):
    with pytest.raises(Sat2IsingError, match=limit.replace("_", "-")):
        sat2ising.compile(lp(), **{limit: 3})


def test_a_binary_variable_with_wider_bounds_gets_a_warning_whose_advice_works(run):
    text = "Maximize\n x + b\nSubject To\n c: x + b <= 9\nBounds\n x <= 5\nBinary\n b\n{}\n x\nEnd\n"
    Path("f.lp").write_text(text.replace("b\n{}\n", "b\n"))
    result = run("solve", "f.lp", "--sampler", "exact", code=30)
    assert "o 2\n" in result.stdout and "f.lp:2: 'x' is declared binary" in result.stderr
    Path("f.lp").write_text(text.format("General"))
    result = run("solve", "f.lp", "--sampler", "exact", code=30)
    assert "o 6\n" in result.stdout and "warning" not in result.stderr


def test_maxsat_says_that_it_leaves_a_program_with_an_objective_alone(run):
    assert "--maxsat has no effect" in run("compile", SAMPLES / "bakery.lp", "--maxsat").stderr


def test_an_integer_in_an_answer_needs_its_value(run):
    Path("answer.txt").write_text("v rye spelt=1 oven\n")
    assert "'rye' needs its value" in run("verify", SAMPLES / "bakery.lp", "answer.txt", code=None).stderr


def test_a_rounded_number_gets_a_note(run):
    note = run("compile", stdin=lp(rows="0.333333333 x + 0.333333333 y = 1")).stderr
    assert ":4: 0.333333333 looks rounded, and is read as 1/3" in note


@pytest.mark.parametrize("text", [lp(names="x y spare"), mps("ENDATA", " UI B spare 2\nENDATA")])
def test_a_variable_that_nothing_uses_gets_a_warning(text):
    with pytest.warns(UserWarning, match="the variable 'spare' is not"):
        assert solved(text.replace("spare\nEnd", "\nBinary spare\nEnd")).cost == 7


SPAN = lp("- span - third - n", "3 x - 2 span <= 0\n x + span >= 4\n 3 third - x = 0\n n >= 1", "x <= 3", names="x n")


@pytest.mark.parametrize("source", ["p.lp", "m.json"])
@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        ("v x=1 n=1 span=3 third=0.3333333333", "the cost is -4.3333333333333"),
        ("v x=1 n=1 span=3", "the cost is -4.3333333333333"),
        ("o -170.25\nv x=3 n=99 span=70.25", "the cost is -170.25"),  # off the grid, and beyond the derived bounds
        ("v x=1 n=1 span=2.99", "breaks 1 of the constraints that must hold; the first is line 5"),
        ("v x=1 n=1 span=3 third=0.33", "the first is line 6"),
        ("v x=1 n=1.5 span=3", "n=1.5 is impossible"),
        ("v x=4 n=1 span=6", "x=4 is impossible"),
        ("v x=1 n=1", "span has no value"),
        ("o -4\nv x=1 n=1 span=3", "says -4"),
    ],
)
def test_verify_judges_by_the_program_as_it_was_written(run, source, answer, outcome):
    Path("p.lp").write_text(SPAN)
    run("compile", "p.lp", "-o", "m.json")
    assert outcome in run("verify", source, stdin=answer, code=int("the cost" not in outcome)).output


def test_answers_give_the_values_of_continuous_variables(run):
    Path("p.lp").write_text(SPAN)
    run("compile", "p.lp", "--optimize", "success", "--target", "pegasus:4", "-o", "m.json")
    assert "derived bounds" in run("check", "m.json", "p.lp").stdout
    assert "v span=3 third=0.3333333333333 n=1 x=1\n" in run("solve", "p.lp", "--sampler", "exact", code=30).stdout
    assert solved("p.lp").values == {"span": 3, "third": Decimal("0.3333333333333"), "n": 1, "x": 1}


def test_a_list_of_solutions_is_not_called_complete_if_a_variable_has_endless_values():
    assert solved(lp("x", "x - y <= 1", "x <= 3"), all_solutions=True).shortfall.startswith("the variable 'y' has no")
    assert len(solved(lp("x", "x + y <= 5", "x <= 3"), all_solutions=True).solutions) == 3


def test_maxsat_is_refused_where_a_bound_rests_on_a_constraint():
    with pytest.raises(Sat2IsingError, match="only they bound or define the variable 'y'"):
        solved(lp("0 x", bounds="x <= 3"), maxsat=True)
    assert solved(lp("0 x", "x + y + slack = 9", "x <= 3 y <= 3 slack <= 2"), maxsat=True).cost == 1
