"""Thirty visitors at once on one server, each with their own seed, over loopback WebSockets.

    python -m benchmarks.classroom [--visitors 30] [--rounds 4] [--pause 2]

All arrive together, and pause for a random time that averages `--pause` seconds between steps. Two
in three walk through the lessons and the example genes. The others each upload a different table
and analyse it. In the last round one more visitor runs a long simulation, then leaves.
"""

import argparse
import asyncio
import io
import random
import time

import numpy as np
import psutil

import mcd
from tests.browser import serve
from tests.visitor import arrive

LESSONS = {
    "home": None,
    "data": None,
    "cholesky": None,
    "orders": "Shuffle once",
    "admm": "Use the paper's ν",
    "bic": None,
    "compare": None,
    "simulation": None,
    "genes": None,
}
PAGES_WITH_THE_ERROR = ("home", "bic")
LONG_SIMULATION = {"sim_p": 100, "sim_replicates": 200}
ROUND_LIMIT_SECONDS = 300


async def learner(server, seed):
    """Yield once prepared, and then after each step: the visitor, and the text that is due."""
    data = mcd.draw_sample(1, 50, 30, seed)
    estimate = (
        mcd.OrderAveragedCovariance(penalty="bic", random_state=seed).fit(data.values).covariance_
    )
    error = f"**{mcd.losses(estimate, data.truth)['F']:.2f}**"
    yield
    async with arrive(server, seed=seed) as visitor:
        for page, button in LESSONS.items():
            await visitor.open(page)
            yield visitor, error if page in PAGES_WITH_THE_ERROR else ""
            if button:
                await visitor.click(button)
                yield visitor, ""


async def analyst(server, seed):
    """The same, for 80 of the SRBCT tumours with all 2,308 genes."""
    tumours, name = mcd.load_srbct(), f"table{seed}.csv"
    table = tumours.values.assign(tumour=tumours.classes).sample(80, random_state=seed)
    content = table.to_csv().encode()
    in_modules = (mcd.analyse(io.BytesIO(content)).modules > 0).sum()
    yield
    async with arrive(server, seed=seed, source="upload") as visitor:
        await visitor.open("data")  # not checked, as it has no figure until a table comes
        await visitor.upload(name, content)
        yield visitor, name
        for page, due in {"genes": name, "analyse": f"hold {in_modules:,} of"}.items():
            await visitor.open(page)
            yield visitor, due
        await visitor.click("Covariance")
        yield visitor, "pairs are non-zero"


def visitor_with(seed):
    return learner if seed % 3 else analyst


async def walk(steps, seed, pause):
    errors, crossed, pauses = [], 0, random.Random(seed)
    async for visitor, due in steps:
        errors += visitor.errors
        crossed += due not in visitor.text
        await asyncio.sleep(pauses.uniform(0, 2 * pause))
    return visitor.waits, errors, crossed


async def prepare_walks(server, seeds, pause):
    """What each should see is worked out first, and without the app."""
    people = {seed: visitor_with(seed)(server, seed) for seed in seeds}
    for steps in people.values():
        await anext(steps)
    return [walk(steps, seed, pause) for seed, steps in people.items()]


async def run_round(server, name, walks):
    results = await asyncio.wait_for(asyncio.gather(*walks), ROUND_LIMIT_SECONDS)
    waits = np.concatenate([waits for waits, _, _ in results])
    errors = [error for _, errors, _ in results for error in errors]
    median, slow, longest = np.percentile(waits, [50, 95, 100])
    print(
        f"| {name} | {median:.2f} | {slow:.2f} | {longest:.2f} | {len(errors)} | "
        f"{sum(crossed for *_, crossed in results)} | "
        f"{psutil.Process(server.pid).memory_info().rss / 2**20:.0f} |",
        *set(errors),
        flush=True,
    )


async def seconds_until_idle(server, limit=60):
    process, started = psutil.Process(server.pid), time.perf_counter()
    while time.perf_counter() - started < limit:
        if await asyncio.to_thread(process.cpu_percent, 0.5) < 10:
            break
    return time.perf_counter() - started


async def classroom(server, options):
    # The teacher has been here first.
    await asyncio.gather(*await prepare_walks(server, [0, 10**6], pause=0))
    print("| Round | Median wait, s | 95th percentile | Longest | Errors | Crossed | Server, MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rounds = [
        range(1 + number * options.visitors, 1 + (number + 1) * options.visitors)
        for number in range(options.rounds + 1)
    ]
    for number, seeds in enumerate(rounds[:-1], start=1):
        await run_round(server, number, await prepare_walks(server, seeds, options.pause))
    walks = await prepare_walks(server, rounds[-1], options.pause)
    async with arrive(server, **LONG_SIMULATION) as simulator:
        await simulator.open("simulation")
        await simulator.click("Run")
        simulation = asyncio.create_task(simulator.watch())
        await run_round(server, "Beside a simulation", walks)
        assert not simulation.done(), "The simulation ended before the round did."
        simulation.cancel()
    print(f"\nIdle {await seconds_until_idle(server):.1f} s after the simulating visitor left.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--pause", type=float, default=2.0, help="mean seconds between steps")
    with serve() as server:
        asyncio.run(classroom(server, parser.parse_args()))


if __name__ == "__main__":
    main()
