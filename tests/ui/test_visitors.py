"""Several visitors on one server."""

import asyncio
import time

import psutil

import mcd
from tests.visitor import arrive


def test_simultaneous_visitors_each_get_their_own_result(server):
    async def read_front_page(seed):
        async with arrive(server, seed=seed) as visitor:
            await visitor.open("home")
            return visitor

    async def together(seeds):
        return await asyncio.gather(*map(read_front_page, seeds))

    seeds = range(700, 708)
    for seed, visitor in zip(seeds, asyncio.run(together(seeds)), strict=True):
        data = mcd.draw_sample(1, 50, 30, seed)
        estimate = (
            mcd.OrderAveragedCovariance(penalty="bic", random_state=seed)
            .fit(data.values)
            .covariance_
        )
        assert not visitor.errors
        assert f"error **{mcd.losses(estimate, data.truth)['F']:.2f}**" in visitor.text


def test_work_stops_when_its_visitor_leaves(server):
    """It counts the server's own seconds of CPU, which a busy machine does not change."""

    def used():
        return sum(psutil.Process(server.pid).cpu_times()[:2])

    async def start_a_long_fit_and_leave():
        async with arrive(server, model="factor", p=500, n=300, M=500) as visitor:
            await visitor.open("home")
            before = used()
            await visitor.click("Fit", wait=False)
            for _ in range(300):
                await asyncio.sleep(0.2)
                if used() > before + 2:
                    return
            raise AssertionError("The fit did not start.")

    asyncio.run(start_a_long_fit_and_leave())
    left, latest = used(), -1.0
    while (now := used()) > latest + 0.05:
        assert now < left + 60, "the whole fit takes many minutes, and one order some seconds"
        latest = now
        time.sleep(2)


def test_simultaneous_uploads_of_one_name_do_not_cross(server):
    async def analyse(p):
        async with arrive(server, source="upload") as visitor:
            await visitor.open("data")
            await visitor.upload("table.csv", mcd.draw_sample(1, 40, p).values.to_csv().encode())
            await visitor.open("genes")
            return visitor

    async def together(sizes):
        return await asyncio.gather(*map(analyse, sizes))

    sizes = range(10, 14)
    for p, visitor in zip(sizes, asyncio.run(together(sizes)), strict=True):
        assert f"table.csv · 40 samples · {p} variables" in visitor.text
