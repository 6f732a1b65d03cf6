"""Ways to use ecgdvc that `record.py` takes with the released code, and the tests with today's."""

import csv
import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import requests

import ecgdvc

RECORDED = Path(__file__).with_name("recorded")
COMMITS = {"0.1.0": "9fef670", "0.2.0": "35c54cc"}
FIRST, *_, LATEST = RELEASES = tuple(COMMITS)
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


def read_listing(path):
    """Each module's entries, from a file with a line per module."""
    lines = map(str.split, path.read_text("utf-8").splitlines())
    return {module: entries for module, *entries in lines}


def bare_names(entries):
    return [entry.partition("(")[0] for entry in entries]


def key_paths(value, prefix="", into_lists=False):
    """The dotted names in nested dicts; with `into_lists`, also those that all of a list share."""
    if into_lists and isinstance(value, list) and value:
        shared = (set(key_paths(item, prefix, into_lists)) for item in value)
        return sorted(set.intersection(*shared))
    if not isinstance(value, dict):
        return []
    return [
        path
        for key, inner in value.items()
        for path in (prefix + key, *key_paths(inner, f"{prefix}{key}.", into_lists))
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


def review_answers(out, release):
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
        visit("POST", "suggest")
        visit("POST", "adapt")
        if release != FIRST:
            visit("POST", "split", sample=10_000)
            visit("POST", "rhythm", sample=12_000, rhythm="af")
            edge = visit("GET", "span", sample=12_000)["start"]
            visit("POST", "move", edge=edge, to=edge - 500)
            visit("POST", "report")
        visit("POST", "export")
    return answers


def json_keys(out, release):
    """The keys of all the JSON that the commands of `release` give, by where it appears."""
    run(*ECGDVC, "classify", PATIENT, "--out", out)
    score = run(*ECGDVC, "score", PATIENT.parent, out, "--start", 0, "--json")
    answers = {
        "summary.json": json.loads((out / "patient.summary.json").read_bytes()),
        "info --json": json.loads(run(*ECGDVC, "info", PATIENT, "--json")),
        "score --json": json.loads(score),
        **review_answers(out, release),
    }
    # What the patient's lists hold depends on the labels.
    keys = {place: key_paths(answer) for place, answer in answers.items()}
    return keys if release == FIRST else keys | holter_keys(out)


def holter_keys(out):
    """The keys of a summary and of live events, for rhythms too plain for any model to miss."""
    rhythms = ("sinus:420", "af:90", "sinus:30", "vt:15", "sinus:30", "asystole:8")
    episodes = [f"--rhythm={rhythm}" for rhythm in rhythms]
    run(*ECGDVC, "simulate", "--out", out, "--duration", 620, "--fs", 250, *episodes)
    holter, diary = out / "simulated0.hea", out / "diary.txt"
    diary.write_text("22:00 dizzy\n")
    options = "--waves", "--nn", "--start", "2026-03-04 21:55", "--events", diary
    run(*ECGDVC, "classify", holter, "--out", out, *options)
    summary = json.loads((out / "simulated0.summary.json").read_bytes())
    # These two have keys only for what this recording has or lacks.
    summary["not_measured"] = {}
    summary["heart_rate_by_rhythm"] = {"sinus": summary["heart_rate_by_rhythm"]["sinus"]}

    last_two_minutes = ecgdvc.read(holter).signal[-120 * 250 :, 0]
    lines = run(*ECGDVC, "stream", "--fs", 250, input="\n".join(map(str, last_two_minutes)))
    events = {}
    for event in map(json.loads, lines.splitlines()):
        events.setdefault(event["event"], []).append(event)
    return {
        "a Holter's summary.json": key_paths(summary, into_lists=True),
        "stream": key_paths(events, into_lists=True),
    }


def csv_columns(out):
    """The columns of a batch's table, and of the tables that `json_keys` left in `out`."""
    namesake = shutil.copytree(PATIENT.parent, out / "namesake")
    run(*ECGDVC, "classify", PATIENT, namesake, "--out", out / "batch")
    tables = [out / "batch/batch.csv", *sorted(out.glob("*.csv"))]
    return {path.name: next(csv.reader(path.read_text("utf-8").splitlines())) for path in tables}
