# An API, two workers and PostgreSQL on one machine. docs/deploy.md makes the two secrets.
name: mostpoints

x-password: &password ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD in deploy/.env}

x-daemon: &daemon
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    PGPASSWORD: *password
    MOSTPOINTS_DATABASE: postgres://mostpoints@postgres/mostpoints
    MOSTPOINTS_ADMIN_LISTEN: 0.0.0.0:9090
    MOSTPOINTS_LOG_FORMAT: json
    MOSTPOINTS_WORKERS: "1"
    MOSTPOINTS_MEMORY_LIMIT: 2GiB
    MOSTPOINTS_MAX_UPLOADS: "16"
    MOSTPOINTS_DRAIN_TIMEOUT: 20s
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  api:
    <<: *daemon
    command:
      - serve
      - --role=api
      - --listen=0.0.0.0:50051
      - --web-listen=0.0.0.0:8080
      - --tokens-file=/run/secrets/tokens
    secrets: [tokens]
    # Loopback only, because there is no TLS.
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080", "127.0.0.1:9090:9090"]
    mem_limit: 1024m

  worker:
    <<: *daemon
    command: [serve, --role=worker]
    scale: 2
    mem_limit: 2560m

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: mostpoints
      POSTGRES_PASSWORD: *password
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on the socket too.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mostpoints]
      interval: 2s
      retries: 30
    restart: unless-stopped

secrets:
  tokens:
    file: secrets/tokens

volumes:
  database:
