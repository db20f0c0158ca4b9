# yure for a team. See docs/operations.md. It needs two passwords, of letters and digits, in .env:
#   printf 'POSTGRES_PASSWORD=%s\nREDIS_PASSWORD=%s\n' $(openssl rand -hex 24) $(openssl rand -hex 24) > .env
#   docker compose up --detach --build --scale worker=3
#   docker compose exec api yure token create NAME --role admin
name: yure

x-yure: &yure
  build: .
  init: true
  env_file:
    - {path: yure.env, required: false}  # for limits and other YURE_ settings
  environment:
    YURE_DATABASE_URL: postgresql://yure:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/yure
    YURE_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0

x-when-migrated: &when-migrated
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: yure
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, yure]
      interval: 5s
      retries: 12

  redis:  # it keeps nothing on disk: the database holds the truth
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *yure
    command: [migrate]
    depends_on:
      postgres: {condition: service_healthy}

  api:
    <<: [*yure, *when-migrated]
    command: [serve, --host, 0.0.0.0, --port, "8017", --workers, "0"]
    ports:
      - ${YURE_LISTEN:-127.0.0.1:8017}:8017  # on loopback, for a TLS proxy to reach
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8017/readyz')"]
      interval: 10s
      start_period: 30s

  worker:
    <<: [*yure, *when-migrated]
    command: [worker, --processes, "${YURE_WORKER_PROCESSES:-2}"]
    stop_grace_period: 61m  # to finish the jobs in hand; keep it above YURE_MAX_JOB_S
    healthcheck:
      test: [CMD, yure, workers, --here]
      interval: 30s
      timeout: 20s
      start_period: 30s

volumes:
  postgres:
