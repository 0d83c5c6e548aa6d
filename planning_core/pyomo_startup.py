"""Keeps Pyomo from loading scipy.stats, which would add 0.6 s and 45 MB to every process that solves.

Pyomo has no setting for this: it loads several of SciPy's subpackages as soon as anyone imports SciPy. They are still
there for whoever needs them, since SciPy loads each on first use. tests/test_patches.py fails if this stops applying.
"""

import sys

if "scipy" not in sys.modules:  # otherwise it is too late
    from pyomo.common.dependencies import scipy_available

    scipy_available._callback = None
