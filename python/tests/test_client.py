"""`Client` against `mostpoints serve`."""

import socket
import subprocess

import pytest
from conftest import wait_until
from hard import crowded

import mostpoints

ASKED = {"radius": "15km", "disks": 5, "weight": "population", "earth": "wgs84"}
TOKEN = "a-token-of-some-length"


def test_a_job_is_submitted_watched_listed_asked_again_and_deleted(serve, towns):
    with mostpoints.Client(serve().url) as client:
        job = client.submit(towns.to_crs(28992), **ASKED, labels={"study": "a=b"}, priority=2)
        steps = {step.step: step for step in job.watch()}
        answer = job.result()
        assert [step.covered_weight for step in steps.values()] == [
            *answer.iterations.covered_weight
        ]
        assert sorted(steps[5].centres[:, 0]) == sorted(answer.disks.lon)
        assert answer.assignments.index.equals(towns.index) and answer.disks.crs == 28992

        again = client.solve(from_job=job, disks=6)
        assert again.assignments.index.equals(towns.index) and again.disks.crs == 28992
        assert again.covered_weight > answer.covered_weight
        assert [it.id for it in client.jobs()] == [again.job_id, job.id]
        assert [it.id for it in client.jobs(limit=1, labels={"study": "a=b"})] == [again.job_id]
        assert client.jobs(state="running") == []
        found = client.job(job.id[-8:])
        assert (found.state, found.labels) == ("succeeded", {"study": "a=b"})
        assert found.result().to_dict() == answer.to_dict()
        job.delete()
        with pytest.raises(ValueError, match="no job"):
            client.job(job.id)


def test_a_running_job_gives_its_best_so_far_and_keeps_it_when_cancelled(serve):
    points, asked = crowded()
    job = mostpoints.Client(serve().url).submit(points, **asked)
    next(step for step in job.watch(centres=False) if step.disks == 5)
    early = job.result(now=True)
    assert (early.stop_reason, job.state) == ("unfinished", "running")
    job.cancel()
    answer = job.result()
    assert (answer.stop_reason, job.state) == ("cancelled", "cancelled")
    assert answer.covered_weight >= early.covered_weight == early.assignments.disk.count()
    assert "has not finished" in early.report()


def test_a_watch_goes_on_through_a_crash_and_repeats_nothing(serve):
    server, (points, asked) = serve(), crowded()
    job = mostpoints.Client(server.url).submit(points, **asked)
    seen, broken = [], False
    for step in job.watch(centres=False):
        seen.append(step)
        if not broken:
            broken = True
            server.kill()
            server.start()
            wait_until(lambda: is_reached(job))
            job.cancel()
    assert job.state == "cancelled"
    assert seen == list(job.watch(centres=False))


def is_reached(job):
    try:
        return job.state == "running"
    except mostpoints.ServerError:
        return False


def test_a_watch_gives_up_in_the_end(serve):
    server, (points, asked) = serve(), crowded()
    job = mostpoints.Client(server.url, reconnect_for=0.3).submit(points, **asked)
    server.kill()
    with pytest.raises(mostpoints.ServerError, match=f"gave up on job {job.id}"):
        job.result()


def test_no_server_is_no_fault_of_the_input(towns):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(mostpoints.ServerError, match="cannot connect"):
            mostpoints.solve(towns, server=url, **ASKED)


def certify(folder, name, *flags):
    command = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 \
        -subj /CN={name} -keyout {name}.key -out {name}.crt"
    subprocess.run([*command.split(), *flags], cwd=folder, check=True, capture_output=True)


def test_tls_certificates_and_tokens(serve, tmp_path, towns, monkeypatch):
    signed = ["-CA", "ca.crt", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
    certify(tmp_path, "ca")
    certify(tmp_path, "server", *signed, "-addext", "subjectAltName=DNS:maps.test")
    certify(tmp_path, "ann", *signed)
    (tmp_path / "tokens").write_text(f"ann {TOKEN}\n")
    flags = "--tls-cert=server.crt --tls-key=server.key --tls-client-ca=ca.crt --tokens-file=tokens"
    url = f"https://{serve(*flags.split()).address}"
    access = {
        "token": TOKEN,
        "ca_cert": tmp_path / "ca.crt",
        "client_cert": tmp_path / "ann.crt",
        "client_key": tmp_path / "ann.key",
        "server_name": "maps.test",
    }
    answer = mostpoints.Client(url, **access).solve(towns, **ASKED)
    assert answer.optimal and len(answer.assignments) == len(towns) and answer.report()

    no_certificate = {"client_cert": None, "client_key": None}
    for fault in ({"token": TOKEN[1:]}, {"token": None}, {"server_name": None}, no_certificate):
        client = mostpoints.Client(url, **access | fault)
        with pytest.raises(mostpoints.ServerError) as refusal:
            client.submit(towns, **ASKED)
        assert TOKEN[1:] not in str(refusal.value)
        with pytest.raises(mostpoints.ServerError):
            client.jobs()

    for name, value in (access | {"server": url}).items():
        monkeypatch.setenv(f"MOSTPOINTS_{name.upper()}", str(value))
    assert mostpoints.solve(towns, **ASKED).job_id == mostpoints.Client().jobs()[0].id


def test_a_bad_address_is_refused_and_not_repeated():
    for url in (
        "https://ann:secret@localhost",
        "http://localhost/secret",
        "ftp://secret",
        "a:secret",
    ):
        with pytest.raises(ValueError, match="`server` must be") as refusal:
            mostpoints.Client(url)
        assert "secret" not in str(refusal.value)
    with pytest.raises(ValueError, match="are for a server"):
        mostpoints.Client(token=TOKEN)
    with pytest.raises(ValueError, match="need an https:// server"):
        mostpoints.Client("localhost:9", ca_cert="ca.crt")
