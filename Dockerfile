FROM python:3.11-slim

# requirements-celery.txt adds what MTSIM_REDIS_URL needs.
ARG REQUIREMENTS=requirements.txt
ENV PATH=/opt/mtsim/venv/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/mtsim/kernels \
    MTSIM_CACHE_DIR=/var/cache/mtsim \
    PYTHONUNBUFFERED=1

WORKDIR /opt/mtsim/source
COPY requirements.txt requirements-celery.txt ./
RUN python3 -m venv /opt/mtsim/venv && pip install --no-cache-dir -r $REQUIREMENTS

COPY pyproject.toml README.md LICENSE app.py ./
COPY assets assets/
COPY callbacks callbacks/
COPY mtsim mtsim/
RUN pip install --no-cache-dir --no-deps . && mkdir -p -m 700 $NUMBA_CACHE_DIR $MTSIM_CACHE_DIR
RUN chown 10001:10001 $NUMBA_CACHE_DIR $MTSIM_CACHE_DIR
# Celery takes a user whose group has no name for root.
RUN echo "mtsim:x:10001:" >> /etc/group && echo "mtsim:x:10001:10001::/:/usr/sbin/nologin" >> /etc/passwd

USER 10001:10001
WORKDIR /opt/mtsim
# Compiled for the CPU that builds the image. On another kind, the first start compiles them again.
RUN python -c "from mtsim.engines.warm_up import warm_up; warm_up()"

VOLUME /var/cache/mtsim
EXPOSE 8050
HEALTHCHECK --interval=20s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050, timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["mtsim", "serve", "--host", "0.0.0.0", "--port", "8050"]
