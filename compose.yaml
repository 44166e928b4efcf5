# Two replicas behind nginx, with PostgreSQL, Redis and a job worker. See docs/hosting.md.

x-explorer: &explorer
  build:
    context: .
    args:
      REPLICAS: "1"
  restart: unless-stopped
  init: true
  environment:
    CA_EXPLORER_DATABASE_URL: postgresql://explorer:${POSTGRES_PASSWORD:?choose one}@postgres/explorer
    CA_EXPLORER_REDIS_URL: redis://redis:6379/0
    CA_EXPLORER_TRUSTED_PROXIES: ${CA_EXPLORER_TRUSTED_PROXIES:-1}
    CA_EXPLORER_PASSWORD: ${CA_EXPLORER_PASSWORD:-}
    CA_EXPLORER_PATH_PREFIX: ${CA_EXPLORER_PATH_PREFIX:-}
    CA_EXPLORER_JOBS: ${CA_EXPLORER_JOBS:-8}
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
    configs:
      - source: proxy
        target: /etc/nginx/conf.d/default.conf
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

configs:
  proxy:
    content: |
      server {
        listen 8080;
        # Both logs would name paths, and a link is a secret.
        access_log off;
        error_log stderr emerg;
        client_max_body_size 140m;
        # Docker's name server lists every replica, and is asked again as they come and go.
        resolver 127.0.0.11 valid=5s;
        set $$replicas app:8050;
        location / {
          proxy_pass http://$$replicas;
          proxy_connect_timeout 2s;
          proxy_read_timeout 150s;
          proxy_set_header Host $$http_host;
          proxy_set_header X-Forwarded-For $$proxy_add_x_forwarded_for;
        }
      }

volumes:
  database:
