"""What ``import sklm`` adds to importing scikit-learn and pandas."""

import sys

from harness import run

PROBE = """
import time
start = time.perf_counter()
import pandas, sklearn
middle = time.perf_counter()
import sklm
print([middle - start, time.perf_counter() - middle])
"""

if __name__ == "__main__":
    theirs, ours = map(min, zip(*(run([sys.executable, "-c", PROBE]) for _ in range(5)), strict=True))
    print(f"scikit-learn and pandas {theirs:.2f} s, sklm {ours:.2f} s more")
