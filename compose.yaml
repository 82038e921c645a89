# The dashboard on Celery: docker compose up --build --scale worker=2
x-mtsim: &mtsim
  build:
    context: .
    args:
      REQUIREMENTS: requirements-celery.txt
  environment:
    MTSIM_REDIS_URL: redis://redis:6379/0
    MTSIM_PASSWORD: ${MTSIM_PASSWORD:-}
    MTSIM_PATH_PREFIX: ${MTSIM_PATH_PREFIX:-}
  depends_on:
    - redis
  restart: unless-stopped

services:
  web:
    <<: *mtsim
    ports:
      - "8050:8050"
  worker:
    <<: *mtsim
    command: ["mtsim", "worker"]
    healthcheck:
      disable: true # a worker has no port; the dashboard's /healthz reports on it
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    restart: unless-stopped
