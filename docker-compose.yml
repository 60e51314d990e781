# docker compose up --build --scale worker=3
# With a blob store, set this and add --profile blobs:
#   NEARPOINT_BLOB_URL='s3://nearpoint:nearpoint@nearpoint?endpoint=http://blobs:8333'
x-nearpoint: &nearpoint
  build: .
  init: true
  restart: unless-stopped
  # Longer than the 10 s in which a process hands its solves back.
  stop_grace_period: 15s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *nearpoint
    command: api
    ports:
      # This machine only. Set NEARPOINT_API_KEYS before publishing it more widely.
      - '127.0.0.1:${NEARPOINT_PORT:-3000}:3000'
    environment:
      REDIS_URL: redis://redis:6379
      NEARPOINT_ALLOW_ANONYMOUS: 'true'
      NEARPOINT_API_KEYS:
      NEARPOINT_BLOB_URL:
      LOG_LEVEL:

  worker:
    <<: *nearpoint
    command: worker
    environment:
      REDIS_URL: redis://redis:6379
      NEARPOINT_WORKER_PORT: 3001
      NEARPOINT_CONCURRENCY:
      NEARPOINT_BLOB_URL:
      LOG_LEVEL:

  redis:
    image: redis:7.4-alpine
    command: >-
      redis-server --appendonly yes --appendfsync always
      --maxmemory ${REDIS_MAXMEMORY:-2gb} --maxmemory-policy noeviction
    restart: unless-stopped
    volumes:
      - redis-data:/data
    healthcheck:
      test: ['CMD-SHELL', 'redis-cli ping | grep -q PONG']
      interval: 2s
      timeout: 3s
      retries: 30

  # An S3 server. It has no published port, so only the other containers reach it.
  blobs:
    profiles: [blobs]
    image: chrislusf/seaweedfs:4.18
    command: mini -dir=/data -ip=blobs -webdav=false -admin.ui=false -master.telemetry=false
    restart: unless-stopped
    environment:
      AWS_ACCESS_KEY_ID: nearpoint
      AWS_SECRET_ACCESS_KEY: nearpoint
    volumes:
      - blob-data:/data

volumes:
  redis-data:
  blob-data:
