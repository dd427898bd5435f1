"""The control cards of implicit analysis, for the tests' decks."""


def row(*values):
    return ",".join("" if value is None else str(value) for value in values) + "\n"


def general(step, flag=1, springback_steps=None):
    return "*CONTROL_IMPLICIT_GENERAL\n" + row(flag, step, None, springback_steps, 1)


def solution(method=12, per_matrix=None, reformations=None, tolerance=None, verbose=False, arc=None):
    """`tolerance` is on the displacements and the energy. `arc` is the third card's values."""
    first = row(method, per_matrix, reformations, tolerance, tolerance)
    return "*CONTROL_IMPLICIT_SOLUTION\n" + first + row(2, 1, 1, int(verbose)) + (row(*arc) if arc else "")


def auto(least=None, most=None, kind=1):
    return "*CONTROL_IMPLICIT_AUTO\n" + row(kind, None, None, least, most)


def dynamics(gamma=0.5, beta=0.25):
    return "*CONTROL_IMPLICIT_DYNAMICS\n" + row(1, gamma, beta)


def eigenvalues(count, *rest):
    return "*CONTROL_IMPLICIT_EIGENVALUE\n" + row(count, *rest)
