"""The bridge in a real Home Assistant: its core, and its mqtt and automation integrations."""

import asyncio
import json
import logging
import os
import re
import socket
import subprocess
from pathlib import Path

import pytest
import yaml
from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.helpers import device_registry, entity_registry
from homeassistant.setup import async_setup_component

PROGRAMS = Path(os.environ["FRONTPANEL_BIN"])
MANUAL = (Path(__file__).resolve().parents[3] / "docs/home-assistant.md").read_text()
NAME = "front_panel_kitchen"
SIMULATOR = ["org.frontpanel1", "/org/frontpanel1/panels/main", "org.frontpanel1.Simulator"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


async def wait_for(look, wanted):
    deadline = asyncio.get_running_loop().time() + 40
    while (seen := await asyncio.to_thread(look)) != wanted:
        assert asyncio.get_running_loop().time() < deadline, f"wanted {wanted!r}; saw {seen!r}"
        await asyncio.sleep(0.05)


def control(*words):
    return subprocess.check_output([PROGRAMS / "frontpanelctl", "--session", *words], text=True)


def status():
    return json.loads(control("status", "--json"))


async def tap(key):
    for word, pressed in [("true", [key]), ("false", [])]:
        command = ["busctl", "--user", "call", *SIMULATOR, "SetKey", "sb", key, word]
        await asyncio.to_thread(subprocess.check_call, command)
        await wait_for(lambda: status()["pressed_keys"], pressed)


@pytest.fixture
def start(tmp_path):
    processes = []
    variables = os.environ | {"RUNTIME_DIRECTORY": str(tmp_path), "STATE_DIRECTORY": str(tmp_path)}

    def start_process(*command):
        process = subprocess.Popen(command, cwd=tmp_path, env=variables, stdin=subprocess.DEVNULL)
        processes.append(process)
        return process

    yield start_process
    for process in processes:
        process.kill()
        process.wait()


async def start_home_assistant(folder, broker_port):
    (folder / "configuration.yaml").touch()
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    # A helper stands in for the manual's lamp.
    blocks = re.findall(
        r"```yaml\n(.*?)```", MANUAL.replace("light.lamp", "input_boolean.lamp"), re.S
    )
    config = {
        "homeassistant": {},
        "http": {"server_host": ["127.0.0.1"], "server_port": free_port()},
        "input_boolean": {"lamp": {}},
        "automation": [yaml.safe_load(block) for block in blocks],
    }
    for domain in config:
        assert await async_setup_component(hass, domain, config)
    await hass.async_start()
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    answers = {"broker": "127.0.0.1", "port": broker_port}
    created = await hass.config_entries.flow.async_configure(flow["flow_id"], answers)
    assert created["type"] == "create_entry", created
    return hass


class Home:
    def __init__(self, hass):
        self.hass = hass

    async def sees(self, entity, wanted, attribute=None):
        def look():
            state = self.hass.states.get(entity)
            return state and (state.attributes.get(attribute) if attribute else state.state)

        await wait_for(look, wanted)

    async def calls(self, service, entity, **data):
        domain = entity.split(".")[0]
        data["entity_id"] = entity
        await self.hass.services.async_call(domain, service, data, blocking=True)

    def entities(self):
        registered = entity_registry.async_get(self.hass).entities.values()
        return sorted(entry.entity_id for entry in registered if entry.platform == "mqtt")


async def check_services(home):
    light = f"light.{NAME}"
    await home.calls("turn_on", light, brightness=255)
    await wait_for(lambda: status()["brightness"], 8)
    await home.calls("turn_off", light)
    await wait_for(lambda: status()["mode"], "off")
    await home.sees(light, "off")
    await home.calls("turn_on", light, brightness=1)
    await wait_for(lambda: (status()["mode"], status()["brightness"]), ("text", 1))
    await asyncio.to_thread(control, "brightness", "8")
    await home.sees(light, 255, "brightness")

    for text, visible in [("21.5°C", "21.5°C"), ("", "IDLE")]:
        await home.calls("set_value", f"text.{NAME}_text", value=text)
        await wait_for(lambda: status()["visible_text"], visible)
        await home.sees(f"text.{NAME}_text", text)
    await home.calls("send_message", f"notify.{NAME}_notice", message="HELLO")
    await wait_for(lambda: status()["visible_text"], "HELLO")
    for mode in ["clock", "text"]:
        await home.calls("select_option", f"select.{NAME}_mode", option=mode)
        await wait_for(lambda: status()["mode"], mode)
        await home.sees(f"select.{NAME}_mode", mode)
    await home.calls("turn_on", f"switch.{NAME}_icon_led3")
    await wait_for(lambda: status()["indicators"]["led3"], "on")
    await home.sees(f"switch.{NAME}_icon_led3", "on")


async def check_automations(home):
    for lamp in ["on", "off", "on"]:
        await tap("s1")
        await home.sees(f"event.{NAME}_key_s1", "click", "event_type")
        await home.sees("input_boolean.lamp", lamp)
    for state in ["off", "on"]:
        home.hass.states.async_set("binary_sensor.doorbell", state)
    await wait_for(lambda: status()["visible_text"], "DOOR")
    await tap("s1")
    await wait_for(lambda: status()["visible_text"], "IDLE")


def test_the_device_appears_and_works(tmp_path, start, caplog):
    port = free_port()
    config = tmp_path / "config.toml"
    config.write_text("[panel.main]\nboard = 'led-and-key'\ntext = 'IDLE'\nhold_ms = 60000")
    (tmp_path / "broker").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    (tmp_path / "mqtt").write_text(f"broker = 'localhost:{port}'\ntopic = 'frontpanel/kitchen'")
    bridge_command = [PROGRAMS / "frontpanelctl", "--session", "mqtt", "mqtt"]
    start("mosquitto", "-c", "broker")
    start(PROGRAMS / "frontpaneld", "--simulate", "--config", config)

    async def run():
        bridge = await asyncio.to_thread(start, *bridge_command)
        ping = ["mosquitto_pub", "-h", "127.0.0.1", "-p", str(port), "-t", "ping", "-n"]
        await wait_for(lambda: subprocess.call(ping), 0)
        home = Home(await start_home_assistant(tmp_path, port))
        try:
            await wait_for(lambda: len(home.entities()), 20)
            await home.sees(f"light.{NAME}", "on")
            devices = device_registry.async_get(home.hass).devices.values()
            assert [device.name for device in devices] == ["Front panel kitchen"]
            await check_services(home)
            await check_automations(home)

            bridge.kill()
            await home.sees(f"event.{NAME}_key_s1", "unavailable")
            await asyncio.to_thread(start, *bridge_command)
            await home.sees(f"event.{NAME}_key_s1", "click", "event_type")
            config.write_text("[panel.main]\nboard = 'tm1637-4'")
            await asyncio.to_thread(control, "reload")
            await wait_for(lambda: len(home.entities()), 4)
            # Neither the key that dismissed the doorbell nor the bridge's return has toggled it.
            await home.sees("input_boolean.lamp", "on")
        finally:
            await home.hass.async_stop()

    asyncio.run(run())
    # One library only says that it could be faster.
    records = [record for record in caplog.records if record.name != "aiohttp_fast_zlib"]
    assert [record.getMessage() for record in records if record.levelno >= logging.WARNING] == []
