"""What real programs do to a library: loops, forks and signals. Each is a process of its own."""

import os
import subprocess
import sys
import textwrap

import pytest
from conftest import wait_for

# FRONTPANEL_PYTHON_ROUNDS=10000 runs the loops for longer.
ROUNDS = int(os.environ.get("FRONTPANEL_PYTHON_ROUNDS", "150"))
PRELUDE = """
import gc, os, signal, sys, threading, warnings
import frontpanel
from frontpanel import Panel
"""


def command(program):
    return [sys.executable, "-B", "-u", "-W", "error", "-c", PRELUDE + textwrap.dedent(program)]


def output_of(program):
    ended = subprocess.run(command(program), capture_output=True, text=True, timeout=40 + ROUNDS)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout


@pytest.mark.parametrize(
    "round",
    [
        "own = Panel(); own.show(1); own.close(); kept.append(own)",
        "Panel().show(1)",
        "keys = panel.keys(grab=['s1']); keys.close(); kept.append(keys)",
        "panel.keys(grab=['s1'])",
        "panel.ask(timeout=0)",
    ],
)
def test_descriptors_and_threads_stay_level(simulator, round):
    levels = output_of(f"""
        gc.disable()
        panel, kept = Panel(), []
        for rounds in (1, {ROUNDS}):
            for _ in range(rounds):
                {round}
            print(len(os.listdir("/proc/self/fd")), threading.active_count())
    """).splitlines()
    assert levels[0] == levels[1] and levels[0].endswith(" 1")


def test_a_child_has_its_own_layer_and_leaves_its_parents_alone(simulator):
    assert output_of("""
        with Panel() as panel, panel.keys(grab=["s1"]) as grab:
            panel.show("PARENT")
            if os.fork() == 0:
                panel.hide()
                panel.show("CHILD")
                print(panel.visible_text)
                try:
                    grab.get()
                except frontpanel.Error as error:
                    print(error)
                sys.exit(0)
            os.wait()
            while panel.visible_text != "PARENT":
                pass
            print(grab.get(0))
    """).splitlines() == [
        "CHILD",
        "this grab belongs to the parent process; call keys() again after a fork",
        "None",
    ]


def test_a_child_does_not_keep_its_dead_parents_layer_and_hears_keys_itself(simulator):
    program = """
        panel = Panel()
        keys, _grab = panel.keys(), panel.keys(grab=["s8"])
        panel.show("PARENT")
        if os.fork() == 0:
            keys.get(0)
            print("listening")
            print(next(keys).key)
        os._exit(0)
    """
    with subprocess.Popen(command(program), stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "listening\n"
        wait_for(lambda: simulator.layers() + simulator.grabs(), [])
        simulator.tap("s8")
        assert parent.stdout.readline() == "s8\n"


def test_a_stream_may_be_closed_at_any_moment_of_another_threads_wait(simulator):
    program = """
        sys.setswitchinterval(1e-6)
        panel = Panel()
        for _ in range(1500):
            keys = panel.keys()
            reader = threading.Thread(target=list, args=[keys])
            reader.start()
            keys.close()
            reader.join()
        print("closed")
    """
    assert output_of(program) == "closed\n"


def test_a_signal_handler_may_call_whatever_it_interrupts(simulator):
    assert (
        output_of("""
        panel, handled = Panel(), []
        def handle(*_):
            panel.show(len(handled), id="handler", priority=1)
            handled.append(panel.visible_text)
            if len(handled) < 500:
                signal.setitimer(signal.ITIMER_REAL, 1e-3 + len(handled) % 97 * 1e-5)
        signal.signal(signal.SIGALRM, handle)
        handle()
        while len(handled) < 500:
            panel.show("MAIN")
        print(handled == [str(number) for number in range(500)])
    """)
        == "True\n"
    )


def test_ctrl_c_at_any_moment_leaves_the_panel_and_its_layers_usable(simulator):
    assert (
        output_of("""
        panel = Panel()
        panel.show("KEPT", id="kept", priority=1)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        # Python remarks on an interruption that falls between making a coroutine and starting it.
        warnings.filterwarnings("ignore", "coroutine .* was never awaited")
        for number in range(1000):
            try:
                signal.setitimer(signal.ITIMER_REAL, 1e-5 + number % 101 * 1e-5)
                while True:
                    panel.show("x" * (number % 5 * 1000))
            except KeyboardInterrupt:
                assert panel.visible_text == "KEPT"
        print("usable")
    """)
        == "usable\n"
    )
