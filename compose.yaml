# Two replicas behind nginx, with PostgreSQL, Redis and a job worker. See docs/hosting.md.
# Needs Compose 1.29 or later.

x-explorer: &explorer
  build:
    context: .
    args:
      REPLICAS: "1"
  restart: unless-stopped
  init: true
  environment:
    CA_EXPLORER_DATABASE_URL: postgresql://explorer@postgres/explorer
    # Not in the URL, where @, / and # would end it.
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose one}
    CA_EXPLORER_REDIS_URL: redis://redis:6379/0
    # The rest come from .env. An empty one takes its default.
    CA_EXPLORER_PATH_PREFIX: ${CA_EXPLORER_PATH_PREFIX:-}
    CA_EXPLORER_PASSWORD: ${CA_EXPLORER_PASSWORD:-}
    CA_EXPLORER_GUESSES_PER_MINUTE: ${CA_EXPLORER_GUESSES_PER_MINUTE:-}
    CA_EXPLORER_TRUSTED_PROXIES: ${CA_EXPLORER_TRUSTED_PROXIES:-1}
    CA_EXPLORER_WORKERS: ${CA_EXPLORER_WORKERS:-}
    CA_EXPLORER_THREADS: ${CA_EXPLORER_THREADS:-}
    CA_EXPLORER_UPLOAD_HOURS: ${CA_EXPLORER_UPLOAD_HOURS:-}
    CA_EXPLORER_UPLOAD_STORAGE_MB: ${CA_EXPLORER_UPLOAD_STORAGE_MB:-}
    CA_EXPLORER_RESULT_STORAGE_MB: ${CA_EXPLORER_RESULT_STORAGE_MB:-}
    CA_EXPLORER_SHARE_STORAGE_MB: ${CA_EXPLORER_SHARE_STORAGE_MB:-}
    CA_EXPLORER_REQUEST_MB: ${CA_EXPLORER_REQUEST_MB:-}
    CA_EXPLORER_UPLOAD_MB: ${CA_EXPLORER_UPLOAD_MB:-}
    CA_EXPLORER_UPLOADS_PER_MINUTE: ${CA_EXPLORER_UPLOADS_PER_MINUTE:-}
    CA_EXPLORER_SHARES_PER_MINUTE: ${CA_EXPLORER_SHARES_PER_MINUTE:-}
    CA_EXPLORER_JOB_SECONDS: ${CA_EXPLORER_JOB_SECONDS:-}
    CA_EXPLORER_JOB_MEMORY_MB: ${CA_EXPLORER_JOB_MEMORY_MB:-}
    CA_EXPLORER_JOBS: ${CA_EXPLORER_JOBS:-8}
    CA_EXPLORER_JOBS_PER_ADDRESS: ${CA_EXPLORER_JOBS_PER_ADDRESS:-}
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  app:
    <<: *explorer
    deploy:
      replicas: 2

  worker:
    <<: *explorer
    # A process for every job that can be admitted: one left in the queue would be taken for dead.
    command: celery -A app:celery worker --concurrency ${CA_EXPLORER_JOBS:-8}
    healthcheck:
      disable: true

  proxy:
    image: nginx:1.28.0-alpine
    restart: unless-stopped
    ports:
      - 127.0.0.1:${PORT:-8050}:8080
    environment:
      CA_EXPLORER_REQUEST_MB: ${CA_EXPLORER_REQUEST_MB:-140}
    volumes:
      - ./compose.nginx.conf:/etc/nginx/templates/default.conf.template:ro
    depends_on:
      - app

  postgres:
    image: postgres:15.14-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: explorer
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U explorer
      interval: 5s
      retries: 12

  redis:
    image: redis:7.4.5-alpine
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: redis-cli ping
      interval: 5s

volumes:
  database:
