import asyncio
from types import SimpleNamespace

from bridge.battery.limits import Term
from bridge.control.views import pack_views
from bridge.gateway.commander import Commander
from bridge.mapping.catalog import load_profile
from bridge.sources.plan import PackPlan
from bridge.targets.board import StateBoard
from tests.support.timeline import Regulated


def test_rule_6_an_inverters_wish_to_open_cuts_the_limits_while_a_precharge_lasts():
    async def play():
        line, board, wishes = Regulated(), StateBoard(), [True]
        state = line.hold(1, charge_switch=False, discharge_switch=False, current=0.0)
        board.publish_packs(lambda: pack_views(list(line.tracks.values()), line.settings, 0, 1))
        begun, held = asyncio.Future(), asyncio.Future()

        async def endless(_pack, _command, is_wanted):
            begun.set_result(is_wanted)
            await asyncio.Future()

        def hold(term, is_held):
            if is_held:
                held.set_result(term)

        pack = PackPlan("a", 1, load_profile("bmser-hv"), 1, 0, control=True, auto_connect=True)
        poller = SimpleNamespace(plan=SimpleNamespace(packs=[pack]), command=endless)
        commander = Commander([poller], line.settings.nameplate, board, hold, [lambda _: wishes[0]])
        work = asyncio.gather(commander.run(poller), commander.follow_wishes())
        async with asyncio.timeout(10):
            is_wanted = await begun
            wishes[0] = False
            board.publish(state)
            assert (await held, is_wanted()) == (Term.DISCONNECT, False)
        work.cancel()

    asyncio.run(play())
