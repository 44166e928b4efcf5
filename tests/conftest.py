import scipy.linalg  # noqa: F401 (loads a second BLAS, after numpy's)
from hypothesis import settings
from threadpoolctl import threadpool_limits

from ca_host import budget
from ca_study.compute import scheduler

# Each worker has one core, and more threads would only spin while they wait for it.
threadpool_limits(1)

# In this process, work goes to a job by its estimate alone, and never as the machine is busy.
scheduler.QUICK_SECONDS = budget.REQUEST_SECONDS = 600

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
