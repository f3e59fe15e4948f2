import threading

from solvers.errors import NotApplicable
from tests.workbench.user import wait_until
from workbench.state.jobs import JobRunner, wind_down


def held(gate, answer):
    return lambda _: gate.wait(120) and answer


def test_work_runs_on_another_thread_and_answers_on_this_one(bench):
    heard = []
    JobRunner(bench).start(
        lambda _: threading.get_ident(), lambda there: heard.extend((there, threading.get_ident()))
    )
    wait_until(lambda: heard)

    assert heard[0] != heard[1] == threading.get_ident()


def test_a_worker_waits_for_a_busy_window_but_not_for_ever(bench, monkeypatch):
    def work(control):
        begun.wait(120)
        control.check()
        passed.set()

    monkeypatch.setattr("workbench.state.jobs._MOST_WAIT_SECONDS", 120)
    begun, passed = threading.Event(), threading.Event()
    JobRunner(bench).start(work, lambda _: None)
    passed.wait(0.03)
    begun.set()
    assert not passed.wait(0.03)

    monkeypatch.undo()
    assert passed.wait(120)


def test_a_replaced_job_is_never_heard_from(bench):
    runner, gate, heard = JobRunner(bench), threading.Event(), []
    runner.start(held(gate, "old"), heard.append)
    runner.start(held(gate, "new"), heard.append)
    gate.set()
    wait_until(lambda: not runner.busy)
    wait_until(wind_down)

    assert heard == ["new"]


def test_of_the_jobs_that_wait_only_the_latest_runs(bench):
    runner, gate, heard = JobRunner(bench), threading.Event(), []
    for answer in ("first", "second", "third"):
        runner.follow(held(gate, answer), heard.append)
    gate.set()
    wait_until(lambda: not runner.busy)

    assert heard == ["first", "third"]


def test_a_stream_delivers_what_it_had_before_a_refusal(bench):
    def work(_):
        yield from "ab"
        raise refusal

    runner, heard, refusal = JobRunner(bench), [], NotApplicable("no more", use="vcg")
    runner.stream(work, heard.append, refused=heard.append)
    wait_until(lambda: not runner.busy)

    assert heard == ["a", "b", refusal]
