"""Redis's URL, and a real Redis behind TLS and a password."""

import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from mtsim._web.callbacks.hosting.managers import RedisManager
from mtsim._web.callbacks.hosting.settings import read_settings

from benchmarks.browser import Browser
from benchmarks.harness import MTSIM, Process, Server, free_port, wait_until
from mtsim import ParameterError
from support import QUICK, program

pytestmark = [pytest.mark.slow, pytest.mark.lowest]
PASSWORD = "a/b?c#d@e:f"


@pytest.mark.parametrize(
    "url",
    [
        "redis://",
        "redis://:se/cret@h:port",
        "redis://:secret@h/x",
        "redis://h:99999",
        "h:1",
        "rediss://:secret@h?ssl_check_hostname=maybe",
    ],
)
def test_a_bad_redis_url_is_refused_without_its_password(url):
    with pytest.raises(ParameterError, match=r"MTSIM_REDIS_URL.* must") as refusal:
        read_settings({"MTSIM_REDIS_URL": url})
    assert "cret" not in str(refusal.value)


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    """Its certificate is for 127.0.0.1, and not for localhost."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    making = [program("openssl", "openssl"), *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(making, check=True, capture_output=True)
    flags = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no --requirepass {PASSWORD}"
    files = ["--dir", folder, "--tls-cert-file", certificate, "--tls-key-file", key]
    with Process([program("redis-server", "redis-server"), *flags.split(), *files], folder / "redis.log") as process:
        wait_until(lambda: "Ready to accept" in process.log.read_text())
        yield SimpleNamespace(port=port, trust=f"ssl_ca_certs={certificate}")


def ping_the_broker(manager):
    with manager.handle.connection_for_write() as connection:
        connection.transport.establish_connection()


CLIENTS = {
    "store": lambda manager: manager.store.get("anything"),
    "broker": ping_the_broker,
    "backend": lambda manager: manager.handle.backend.client.ping(),
}


@pytest.mark.parametrize("client", CLIENTS)
def test_each_client_checks_the_certificate_and_its_host_unless_told_not_to(redis, client):
    def connect(host, query):
        url = f"rediss://:{PASSWORD}@{host}:{redis.port}/0?{query}"
        CLIENTS[client](RedisManager(read_settings({"MTSIM_REDIS_URL": url})))

    connect("127.0.0.1", redis.trust)
    with pytest.raises(Exception, match=r"self.signed certificate"):
        connect("127.0.0.1", "")
    with pytest.raises(Exception, match="Hostname mismatch"):
        connect("localhost", redis.trust)
    connect("localhost", f"{redis.trust}&ssl_check_hostname=no")
    connect("localhost", "ssl_cert_reqs=none")


def test_celery_works_over_tls_with_any_password(redis, tmp_path):
    settings = {"MTSIM_REDIS_URL": f"rediss://:{PASSWORD}@127.0.0.1:{redis.port}/0?{redis.trust}"}
    with ExitStack() as stack:
        stack.enter_context(Process([*MTSIM, "worker"], tmp_path / "worker.log", settings))
        browser = Browser(stack.enter_context(Server(tmp_path, **settings)).ready().port).open_page()
        wait_until(lambda: [*browser.job("explore", QUICK)][-1]["status"] == "done", 60)
