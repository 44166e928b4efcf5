"""A WSGI app that reports how it is being served."""

import json

import scipy.linalg  # noqa: F401 (loads a second BLAS, after numpy's)
from threadpoolctl import threadpool_info


def server(environ, start_response):
    start_response("200 OK", [("Content-Type", "application/json")])
    facts = {
        "software": environ["SERVER_SOFTWARE"].lower(),
        "threaded": environ["wsgi.multithread"],
        "blas_threads": max(pool["num_threads"] for pool in threadpool_info()),
    }
    return [json.dumps(facts).encode()]
