"""All of `math` in a user's component, on every platform. Python's own `math` gives the expected values."""

import math
import re

import pytest
from fmpy.fmi1 import FMICallException
from rig import Rig

from solarfmu.packaging.build import fmu
from solarfmu.packaging.catalog import find_component
from solarfmu.packaging.platforms import TARGETS

# u is between −1 and 1, x is above 1, y is any number and n a whole one from 1 to 20. lgamma is kept from its
# roots, near which Python's own has fewer digits than the C library's.
CALLS = """
    acos(u) acosh(x) asin(u) asinh(y) atan(y) atan2(y,u) atanh(u) cbrt(y) cbrt(n) ceil(y) copysign(x,y) cos(y)
    cosh(u) degrees(y) erf(u) erfc(x) exp(u) exp2(u) expm1(u) fabs(y) floor(y) fmod(y,x) gamma(x) gamma(u)
    hypot(x,y) hypot(n,3) hypot(x,y,u) isfinite(y) isinf(y) isnan(y) ldexp(y,n) ldexp(y,-n) lgamma(x+2)
    log(x) log(x,n+1) log10(x) log1p(u) log2(x) nextafter(x,y)-x pow(x,u) pow(y,n) radians(y) remainder(y,x)
    sin(y) sinh(u) sqrt(x) tan(u) tanh(y) trunc(y) frexp(y)[0] frexp(y)[1] modf(y)[0] modf(y)[1] ulp(y)
    comb(3*n,n) comb(n,7) comb(66,33+n) perm(n) perm(n,7) factorial(n) gcd(n,12) lcm(n,-12) lcm(n,0) isqrt(n)
    isqrt((10**8*n)**2-1) isqrt(n-1) isclose(x,x+1e-10) isclose(x,y) isclose(x,x+u,abs_tol=0.5) ulp(0.0*y)
    isclose(x,1.1*x,rel_tol=u*u) fsum((1e20,x,-1e20)) fsum(table) prod((x,y,u)) prod(table,start=y)
    prod((n,3)) dist((x,y),(u,2.0)) dist(table,table) sumprod(table,(x,y,u)) fma(x,y,u) e*x pi*x tau*x
    fsum((x,n,1)) dist((x,0),(1,y)) prod((n,x)) sumprod((n,x),(u,2)) fmax(x,y) fmin(x,y) fmax(math.nan,y)
    fmin(y,math.nan) isnormal(y*1e-305) issubnormal(y*1e-305) signbit(y) signbit(0.0*y)
"""
CALLS = [call for call in CALLS.split() if hasattr(math, re.match(r"\w+", call)[0])]
TABLE = [0.1, -2.5, 7.0]
INPUTS = [
    {"u": 0.3, "x": 2.7, "y": -13.45, "n": 5},
    {"u": -0.85, "x": 1.0001, "y": 1234.5, "n": 20},
    {"u": 1e-9, "x": 25.5, "y": 1e-7, "n": 1},
]
SOURCE = """import math

from solarfmu.component import Component, input_, output, parameter


class Maths(Component):
    table = parameter({table}, "1", "Some numbers")
    u, x, y = input_(0.5, "1", "Small"), input_(2.0, "1", "Large"), input_(1.0, "1", "Any")
    n = input_(1, "1", "Whole")
    results = output([0.0] * {count}, "1", "One for each call")

    def step(self, time, dt):
        u, x, y, n, table = self.u, self.x, self.y, self.n, self.table
"""
EXPECTED = [
    float(eval(f"math.{call}", {"math": math, "table": TABLE, **row})) for row in INPUTS for call in CALLS
]


@pytest.fixture(scope="module")
def maths(tmp_path_factory):
    path = tmp_path_factory.mktemp("maths") / "maths.py"
    lines = [f"        self.results[{i}] = math.{call}\n" for i, call in enumerate(CALLS)]
    path.write_text(SOURCE.format(table=TABLE, count=len(CALLS)) + "".join(lines), encoding="utf-8")
    return find_component(str(path))


def assert_as_in_python(results):
    for call, result, expected in zip(CALLS * len(INPUTS), results, EXPECTED, strict=True):
        assert result == pytest.approx(expected, rel=1e-12, abs=0), call


def test_every_function_is_tried():
    functions = {name for name, value in vars(math).items() if callable(value) and name[0] != "_"}
    assert functions <= {re.match(r"\w+", call)[0] for call in CALLS}


@pytest.mark.platform
def test_compiled_it_gives_what_python_gives(maths):
    rig = Rig(maths)
    assert_as_in_python([x for row in INPUTS for x in rig.step(1.0, row).array("results", len(CALLS))])


def test_a_whole_number_that_overflows_is_an_error(maths):
    rig = Rig(maths)
    with pytest.raises(FMICallException):
        rig.step(1.0, {"n": 21})
    assert "beyond 64 bits" in rig.instance.last_message()


@pytest.mark.slow
@pytest.mark.platform
def test_it_links_for_every_platform(maths):
    folder = fmu(maths, platforms=list(TARGETS)).folder()
    assert all((folder / target.binary("Maths")).is_file() for target in TARGETS.values())


def test_on_windows_and_arm_too(maths, emulated, tmp_path):
    job = emulated.job(fmu(maths, platforms=[emulated.target.name]).folder(), [(1.0, row) for row in INPUTS])
    assert_as_in_python(emulated.run([job], tmp_path)[0])
