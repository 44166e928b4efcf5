FROM python:3.11.14-slim-bookworm AS base

FROM base AS build
# `--build-arg REPLICAS=1` adds the PostgreSQL driver and Celery.
ARG REPLICAS=0
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
RUN python -m venv /opt/venv
COPY requirements*.txt ./
RUN /opt/venv/bin/pip install -r requirements.txt \
    && if [ "$REPLICAS" = 1 ]; then /opt/venv/bin/pip install -r requirements-replicas.txt; fi
COPY . .
RUN /opt/venv/bin/pip install --no-deps .

FROM base
# A PDF embeds the server's fonts.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        fonts-liberation fonts-dejavu-core fonts-noto-core fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/*
# `ca-explorer backup FILE` writes in /app.
RUN useradd --uid 10001 --create-home explorer \
    && install -d -o explorer -g explorer -m 700 /data \
    && install -d -o explorer -g explorer /app
COPY --from=build /opt/venv /opt/venv
WORKDIR /app
COPY gunicorn.conf.py ./
# The thread caps are repeated here for the Celery worker, which does not read gunicorn.conf.py.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    OMP_NUM_THREADS=1 \
    OPENBLAS_NUM_THREADS=1 \
    CA_EXPLORER_DATA_DIR=/data \
    CA_EXPLORER_HOST=0.0.0.0 \
    PORT=8050
USER 10001
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import os, sys, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT']), timeout=8); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]
CMD ["gunicorn", "app:server"]
