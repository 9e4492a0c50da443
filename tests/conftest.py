import os

from hypothesis import HealthCheck, settings

# Test workers share few cores; BLAS threads would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    # Set here, since naming the class in pyproject.toml would load NumPy before its threads are limited.
    config.addinivalue_line("filterwarnings", "error::sklm.exceptions.EstimationWarning")
