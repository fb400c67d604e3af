"""An earlier release's worker, with its solver interpreted, which spares the tests a compilation.

All that it does with Redis is unchanged. Only the kernels for small problems can run without
Numba, so give it no others to solve. `Released` puts its packages on the path.
"""

import sys

import numba
from numba.cpython.unsafe import numbers

from tests.support.rigged import obeying


def _interpreted(function):
    function.py_func = function
    return function


def main():
    # The one intrinsic in those kernels, which has no Python form of its own.
    numbers.trailing_zeros = lambda mask: (int(mask) & -int(mask)).bit_length() - 1

    # The second release asks each kernel for its Python function, as only a compiled one can be.
    numba.njit = lambda *given, **_: _interpreted(*given) if given else _interpreted

    from hitchcock_worker import __main__, solving

    # In the first release, `solving` is one module.
    driver = getattr(solving, "driver", solving)
    driver.solve_watched = obeying(driver.solve_watched)
    if driver is not solving:
        # Interpreted kernels give NumPy's integers where compiled ones give Python's.
        total = driver.Model.total
        driver.Model.total = lambda model, value: total(model, int(value))
    for name, module in sys.modules.items():
        if name.startswith("hitchcock_worker.solving") and hasattr(module, "warm_up"):
            module.warm_up = lambda: None
    return __main__.main()


if __name__ == "__main__":
    sys.exit(main())
