"""YURE_BROKER_URL means one thing to both clients, and nothing else in the environment counts."""

import select
import shutil
import socket
import socketserver
import ssl
import subprocess
import threading
from contextlib import closing, suppress

import pytest

from support.batches import finished, probe, submit
from support.servers import Redis, Server, wait_for
from yure.errors import InputError
from yure_db.progress import Offer
from yure_worker.broker import Broker
from yure_worker.broker_address import parse_broker_url


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """A Redis behind TLS, with a certificate for 127.0.0.1 alone that signs itself."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    folder = tmp_path_factory.mktemp("tls")
    redis, certificate, key = Redis(folder), folder / "certificate.pem", folder / "key.pem"
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-days", "2"]
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(["openssl", *request, *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            with (
                suppress(OSError),
                context.wrap_socket(self.request, server_side=True) as outer,
                socket.create_connection((redis.host, redis.port)) as inner,
            ):
                while data := (source := select.select([outer, inner], [], [])[0][0]).recv(2**16):
                    (inner if source is outer else outer).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        relay.daemon_threads = True
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        redis.secure_url = f"rediss://:{redis.password}@127.0.0.1:{relay.server_address[1]}"
        redis.trusting = f"ssl_ca_certs={certificate}"
        yield redis
        relay.shutdown()
    redis.stop()


@pytest.mark.parametrize(
    "number, host, query, trusted",
    [
        (1, "127.0.0.1", "", False),
        (2, "127.0.0.1", "{ca}", True),
        (3, "127.0.0.1", "{ca}&ssl_cert_reqs=CERT_REQUIRED", True),
        (4, "127.0.0.1", "ssl_cert_reqs=required", False),
        (5, "localhost", "{ca}", False),
        (6, "localhost", "{ca}&ssl_check_hostname=false", True),
        (7, "127.0.0.1", "ssl_cert_reqs=CERT_NONE", True),
    ],
)
def test_both_clients_verify_alike(secure, number, host, query, trusted):
    url = f"{secure.secure_url.replace('127.0.0.1', host)}/{number}?{query.format(ca=secure.trusting)}"
    with closing(Broker(url)) as broker, closing(Broker(f"{secure.url}?db={number}")) as plain:
        broker.publish([Offer(7, "default")])
        assert plain.waiting_ids("default") == ({7} if trusted else set())
        assert broker.fault() == (None if trusted else "its certificate is not trusted")


def test_a_worker_verifies_too_and_ignores_another_programs_settings(secure, tmp_path, monkeypatch):
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        monkeypatch.setenv(f"CELERY_{name}", f"redis+socket://{tmp_path}/absent.sock")
    url = f"{secure.secure_url}/0"
    with closing(Server(tmp_path, workers=0, probe=True, broker_url=f"{url}?{secure.trusting}")) as server:
        id = submit(client := server.client(), many=probe(sweep={"number": list(range(9))}))
        server.add_pool(YURE_BROKER_URL=url)
        wait_for(lambda: "Cannot connect" in server.log.read_text(), what="Celery to refuse the certificate")
        wait_for(lambda: "certificate is not trusted" in str(client.batch(id)["stalled"]))
        server.add_pool()
        finished(client, id)


@pytest.mark.parametrize(
    "url, cause",
    [
        ("amqp://host", "address of Redis"),
        ("redis://:pass/word@host/0", "%2F"),
        ("redis://host?ssl_ca_certs=x", "needs rediss://"),
        ("rediss://host?ssl_cert_req=none", "Did you mean 'ssl_cert_reqs'"),
        ("rediss://host?ssl_cert_reqs=yes", "required, optional or none"),
        ("rediss://host?ssl_ca_certs=absent.pem", "no such file"),
    ],
)
def test_a_url_that_would_be_misread_is_refused(url, cause):
    with pytest.raises(InputError, match=cause):
        parse_broker_url(url)


@pytest.mark.parametrize("url", ["redis://me:p%40%2F%25@[::1]:7/3", "redis+socket://:p@/a/b?virtual_host=2"])
def test_celery_is_given_the_same_address(url):
    assert parse_broker_url(parse_broker_url(url).kombu_url) == parse_broker_url(url)
