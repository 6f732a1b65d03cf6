"""Ways to use ecgdvc that `record.py` takes with the released code, and the tests with today's."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import requests

RECORDED = Path(__file__).with_name("recorded")
PATIENT = RECORDED / "patient/patient.hea"
COMMANDS = ("classify", "info", "review", "score", "simulate", "stream")
ECGDVC = (sys.executable, "-m", "ecgdvc")
# Stands for the recording's folder in the stored receipt, which holds an absolute path.
RECEIPT_FOLDER = "/recordings"


def run(*command, **options):
    """What `command` printed, if it succeeded."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def key_paths(value, prefix=""):
    """The dotted names in nested dicts. What lists hold depends on the labels, so is left out."""
    if not isinstance(value, dict):
        return []
    return [
        path
        for key, inner in value.items()
        for path in (prefix + key, *key_paths(inner, f"{prefix}{key}."))
    ]


@contextmanager
def reviewing(out):
    """Runs `ecgdvc review` on the patient. Yields `ask(method, route, **values)`."""
    command = [*ECGDVC, "review", PATIENT, "--out", out, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = urlsplit(server.stdout.readline().strip())
            assert address.hostname == "127.0.0.1"
            session = requests.Session()
            session.trust_env = False  # no proxy

            def ask(method, route, **values):
                url = f"http://{address.netloc}{route}?{address.query}"
                if method == "GET":
                    reply = session.get(f"{url}&{urlencode(values)}")
                else:
                    reply = session.post(url, json=values)
                assert reply.ok, reply.text
                return reply.json() if route.startswith("/api/") else reply.text

            yield ask
        finally:
            server.terminate()


def review_answers(out):
    """Takes every route, and leaves an edit of each kind in the journal."""
    answers = {}
    with reviewing(out) as ask:

        def visit(method, name, **values):
            answers[f"{method} /api/{name}"] = answer = ask(method, f"/api/{name}", **values)
            return answer

        assert "<html" in ask("GET", "/")
        group = visit("GET", "state")["groups"][0]["id"]
        visit("GET", "overlay", group=group)
        visit("GET", "members", group=group, position=0)
        visit("GET", "neighbour", sample=0, step=1)
        beats = [beat["sample"] for beat in visit("GET", "strip", start=0, stop=3600)["beats"]]
        visit("POST", "label", group=group, label="Q")
        visit("POST", "undo")
        visit("POST", "label", sample=beats[1], label="V")
        visit("POST", "delete", sample=beats[3])
        visit("POST", "add", sample=(beats[5] + beats[6]) // 2, label="S")
        for name in ("suggest", "adapt", "export"):
            visit("POST", name)
    return answers


def json_keys(out):
    """The keys of all the JSON that the commands give for the patient, by where it appears."""
    run(*ECGDVC, "classify", PATIENT, "--out", out)
    score = run(*ECGDVC, "score", PATIENT.parent, out, "--start", 0, "--json")
    answers = {
        "summary.json": json.loads((out / "patient.summary.json").read_bytes()),
        "info --json": json.loads(run(*ECGDVC, "info", PATIENT, "--json")),
        "score --json": json.loads(score),
        **review_answers(out),
    }
    return {place: key_paths(answer) for place, answer in answers.items()}
