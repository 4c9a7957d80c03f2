# PostgreSQL, Redis, the API and three workers. See docs/deployment.md.
name: molecast

x-molecast: &molecast
  build: .
  init: true
  restart: unless-stopped
  # Longer than MOLECAST_DRAIN_SECONDS.
  stop_grace_period: 40s
  volumes:
    - media:/media/molecast
  environment:
    DATABASE_URL: postgres://molecast:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/molecast
    REDIS_URL: redis://redis:6379

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: molecast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=molecast]
      interval: 2s
      retries: 30

  redis:
    image: redis:8
    restart: unless-stopped
    # The queue is rebuilt from the database, so Redis need keep nothing; but it must not drop single keys.
    command: [redis-server, --save, '', --maxmemory-policy, noeviction]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

  api:
    <<: *molecast
    command: [serve, --threads, '0']
    ports:
      - 127.0.0.1:8420:8420
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8420/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
      interval: 5s
      start_period: 30s

  worker:
    <<: *molecast
    command: [worker, --threads, '2']
    depends_on:
      api: { condition: service_healthy }
    deploy:
      replicas: 3

volumes:
  database:
  media:
