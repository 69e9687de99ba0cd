"""The set-up engine and the add-on's preferences, as another program sees them."""

import json
import subprocess

import pytest
from system import CONFIG, REPOSITORY, mount, wait_for

BOX = "# Mine\n[panel.main]\nbox = 'hk1-box'\n"
BACK = None


def set_up(system, *answers):
    """Each answer has a part of its question. Extras get their defaults. Returns what was said."""
    pipe, said, answers = subprocess.PIPE, [], list(answers)
    with system.start("frontpanelctl", "internal", "setup", stdin=pipe, stdout=pipe) as engine:
        for line in engine.stdout:
            message = json.loads(line)
            said.append(f"{message['kind']}: {message['text']}")
            if message["kind"] not in ["confirm", "choose", "line"]:
                continue
            part, answer = ("", message["default"]) if message.get("extra") else answers.pop(0)
            assert part in message["text"], said
            if message["kind"] == "choose" and isinstance(answer, str):
                answer = [answer in label for label in message["choices"]].index(True)
            print(json.dumps(answer), file=engine.stdin, flush=True)
    assert not answers, said
    return "\n".join(said)


def box(name, *rest):
    return [("Which box or module", f"[{name}]"), ("Drive it?", True), *rest]


def configure(system, text):
    system.write(CONFIG, text)
    restart(system)


def restart(system):
    system.run("/etc/init.d/frontpaneld", "restart")
    wait_for(lambda: system.status().get("online"))


def files(system):
    return {
        path: path.read_text()
        for path in system.path("/etc/frontpanel").rglob("*")
        if path.is_file()
    }


@pytest.mark.parametrize("steps", [0, 1, 2])
def test_backing_out_leaves_the_files_and_what_is_remembered(openwrt, steps):
    configure(openwrt, BOX + "remember = true\nmode = 'clock'")
    openwrt.run("frontpanelctl", "mode", "off")
    restart(openwrt)
    before = files(openwrt)
    *answered, (last, _) = box("x96-max", ("Does the panel read", True))[: steps + 1]
    assert "cancelled:" in set_up(openwrt, *answered, (last, BACK))
    restart(openwrt)
    assert (files(openwrt), openwrt.status()["mode"]) == (before, "off")


def test_the_defaults_of_a_second_run_keep_what_is_there(openwrt):
    configure(openwrt, BOX + "remember = false\nmode = 'clock'\n")
    before = files(openwrt)
    assert "done:" in set_up(openwrt, ("Which box or module", 0))
    assert files(openwrt) == before
    assert "done:" in set_up(openwrt, *box("x96-max", ("Does the panel read", True)))
    assert "remember = false" in openwrt.read(CONFIG)


def test_a_dark_panel_is_lit_after_a_restart_too(openwrt):
    configure(openwrt, BOX + "mode = 'off'")
    assert 'is now "clock"' in set_up(openwrt, *box("hk1-box", ("Does the panel read", True)))
    restart(openwrt)
    assert openwrt.status()["mode"] == "clock"


def test_the_second_of_two_panels_can_be_replaced(openwrt):
    configure(openwrt, BOX + "[panel.rear]\nbox = 'tanix-tx6'")
    choice, *rest = box("tanix-tx3-mini", ("Does the panel read", True))
    assert "done:" in set_up(openwrt, choice, ("Where does this one go", "Replace rear"), *rest)
    assert openwrt.read(CONFIG).startswith(BOX + '[panel.rear]\nbox = "tanix-tx3-mini"')


def test_a_read_only_config_is_found_before_any_question(openwrt):
    mount("--bind", "-o", "ro", openwrt.path("/etc/frontpanel"), openwrt.path("/etc/frontpanel"))
    assert set_up(openwrt).startswith(f"failed: cannot write {CONFIG}: Read-only")


def test_a_box_with_an_unknown_board_gets_the_likely_ones_and_then_map(openwrt):
    wrong = ("Does the panel read", False)
    said = set_up(
        openwrt,
        *box(
            "tox1", wrong, ("What next", "Try "), wrong, ("What next", "map it"), ("7 or 14", BACK)
        ),
    )
    assert "the likeliest board comes first" in said and "cancelled:" in said


def test_the_other_order_of_a_boxs_lines_gets_the_likely_boards_too(openwrt):
    question = "Does the panel read 12:34"
    other_order = ("What next", "[tanix-tx3-mini-fd655-2]")
    set_up(openwrt, *box("tanix-tx3-mini-fd655", (question, False), other_order, (question, True)))
    assert 'box = "tanix-tx3-mini-fd655-2"\nboard = ' in openwrt.read(CONFIG)


def test_openvfds_file_is_offered_first(openwrt):
    openwrt.write("/storage/.config/vfd.conf", (REPOSITORY / "tests/formats/vfd.conf").read_text())
    said = set_up(
        openwrt, ("That one?", True), ("Drive it?", True), ("Does the panel read 12:34", True)
    )
    assert "vfd.conf describes" in said and 'stb = "aobus-banks:10"' in openwrt.read(CONFIG)


@pytest.mark.parametrize(
    ("has_openvfd", "old", "brightness"),
    [(True, None, 8), (False, None, 4), (True, BOX, 4), (True, BOX + "brightness = 2", 2)],
)
def test_only_a_new_panel_in_openvfds_place_starts_as_bright(openwrt, has_openvfd, old, brightness):
    if has_openvfd:
        openwrt.write("/storage/.config/vfd.conf", "")
    if old:
        configure(openwrt, old)
    assert "done:" in set_up(openwrt, *box("x96-max", ("Does the panel read", True)))
    wait_for(lambda: openwrt.status()["brightness"] == brightness)
    assert ("brightness" in openwrt.read(CONFIG)) == (brightness != 4)


@pytest.mark.parametrize("name", ["tappro", "mini-one-rk3229"])
def test_a_box_that_may_have_a_1628_offers_that_next(openwrt, name):
    question = "Does the panel read 12:34"
    set_up(openwrt, *box(name, (question, False), ("What next", 0), (question, True)))
    assert f'box = "{name}-1628"' in openwrt.read(CONFIG)


def test_a_conf_that_may_be_for_a_1628_offers_that_too(openwrt):
    conf = (REPOSITORY / "tests/formats/vfd.conf").read_text()
    conf = conf.replace("4,0,1,2,3", "2,4,3,1,0").replace("0,1,2,3,4,5,6", "0,1,4,3,2,5,6")
    openwrt.write("/storage/.config/vfd.conf", conf.replace("0x02,0x00,0x01,0x00", "5,0,0,2"))
    question, start = "Does the panel read 12:34", [("That one?", True), ("Drive it?", True)]
    set_up(openwrt, *start, (question, False), ("What next", "with a 1628"), (question, True))
    assert 'board = "mini-one-1628"' in openwrt.read(CONFIG)
    assert "brightness = 8" in openwrt.read(CONFIG)


def prefer(system, old, new):
    return json.loads(
        system.run("frontpanelctl", "internal", "preferences", json.dumps(old), json.dumps(new))
    )


def test_preferences_apply_at_once_and_switching_back_restores_the_owners_files(openwrt):
    own = 'mode = "clock"\nbrightness = 4 # Mine\nclock_colon = "blink"\nclock_format = "%H.%M"\n'
    configure(openwrt, BOX + own)
    pages = "[[page]]\nshow = 'temperature' # CPU\nunit = 'F'\n\n[[page]]\nshow = 'date'\n"
    openwrt.write(
        "/etc/frontpanel/dashboard.toml",
        f"clock_seconds = 9\n{pages}\n[indicators]\nusb = 'wifi'\n",
    )
    openwrt.write(
        "/etc/frontpanel/media.toml", 'time = "elapsed"\ntitle = "{artist} # {title}" # Mine\n'
    )
    before, first = files(openwrt), prefer(openwrt, {}, {})

    wanted = {name: not value for name, value in first.items() if isinstance(value, bool)}
    wanted |= {"configured": True, "brightness": 7, "time": "remaining"}
    wanted |= {"night_from": "23:00", "night_to": "06:30", "night_brightness": 2}
    assert prefer(openwrt, first, wanted) == wanted
    assert (openwrt.status()["mode"], openwrt.status()["brightness"]) == ("off", 7)
    assert '"%l.%M"' in openwrt.read(CONFIG)
    assert "Pages: 0" in openwrt.run("frontpanelctl", "dashboard", "--check")

    changed = files(openwrt)
    same_times = json.dumps(wanted | {"night_to": "23:00"})
    status, reason = openwrt.attempt(
        "frontpanelctl", "internal", "preferences", json.dumps(wanted), same_times
    )
    assert (status, files(openwrt)) == (78, changed) and "same time" in reason

    assert prefer(openwrt, wanted, first) == first
    assert files(openwrt) == before
