import asyncio

import pytest
from conftest import wait_for

import frontpanel
from frontpanel.aio import Panel


def test_calls_and_properties_are_awaited_and_keep_their_order(simulator):
    panel = Panel()

    async def main():
        async with panel:
            await asyncio.gather(*(panel.show(number) for number in range(500)))
            await panel.set_brightness(await panel.brightness - 1)
            assert (panel.name, await panel.visible_text, await panel.brightness) == (
                "main",
                "499",
                3,
            )

    asyncio.run(main())
    wait_for(simulator.layers, [])


def test_a_cancelled_wait_loses_no_event(simulator):
    async def main():
        async with Panel() as panel, panel.keys() as keys:
            with pytest.raises(asyncio.TimeoutError):
                await asyncio.wait_for(keys.get(), 0.01)
            assert await keys.get(timeout=0.01) is None
            tapping = asyncio.create_task(
                asyncio.to_thread(lambda: [simulator.tap("s1") for _ in range(5)])
            )
            actions, turns = [], 0
            while len(actions) < 15:
                wait = asyncio.create_task(keys.get())
                for _ in range(turns := (turns + 1) % 5):
                    await asyncio.sleep(0)
                if not wait.cancel():
                    actions.append(wait.result().action)
            await tapping
            assert actions == ["press", "release", "click"] * 5

    asyncio.run(asyncio.wait_for(main(), 60))


def test_closing_ends_a_loop_over_a_grab(simulator):
    async def main():
        async with Panel() as panel:
            keys = await panel.keys(grab=["s1"])

            async def collect():
                return [event.action async for event in keys]

            collecting = asyncio.create_task(collect())
            await asyncio.to_thread(simulator.set_key, "s1", True)
        assert await collecting == ["press", "release"]

    asyncio.run(main())
    wait_for(simulator.grabs, [])


def test_a_cancelled_question_or_menu_leaves_nothing_and_the_panel_usable(simulator):
    async def main():
        async with Panel() as panel:
            for dialog in (panel.ask("A"), panel.menu(["A"])):
                task = asyncio.create_task(dialog)
                await asyncio.to_thread(simulator.shows, "A")
                task.cancel()
                await asyncio.to_thread(wait_for, simulator.layers, [])
            task = asyncio.create_task(panel.ask("B"))
            await asyncio.to_thread(simulator.shows, "B")
            await asyncio.to_thread(simulator.tap, "s5")
            assert (await task, simulator.grabs()) == ("s5", [])
        with pytest.raises(frontpanel.NoSuchPanel):
            await Panel("rear").show("1")

    asyncio.run(main())
