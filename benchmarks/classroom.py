"""Thirty visitors at once on one server, each with their own seed, over loopback WebSockets.

    python -m benchmarks.classroom [--visitors 30] [--rounds 4] [--pause 2]

All arrive together and walk through every page, pausing for a random time that averages `--pause`
seconds between steps. In the last round one more visitor runs a long simulation, then leaves.
"""

import argparse
import asyncio
import random
import time

import numpy as np
import psutil

import mcd
from tests.browser import serve
from tests.visitor import arrive

WALK = {
    "home": None,
    "data": None,
    "cholesky": None,
    "orders": "Shuffle once",
    "admm": "Back to the paper's ν",
    "bic": None,
    "compare": None,
    "simulation": None,
    "genes": None,
}
PAGES_WITH_THE_ERROR = ("home", "bic")
LONG_SIMULATION = {"sim_models": "1,2,3,4,5", "sim_p": 100, "sim_replicates": 200}
ROUND_LIMIT_SECONDS = 300


def expected_error(seed):
    """Work out, without the app, the figure that only this visitor should see."""
    data = mcd.draw_sample(1, 50, 30, seed)
    estimate = mcd.OrderAveragedCovariance(random_state=seed).fit(data.values).covariance_
    return f"**{mcd.losses(estimate, data.truth)['F']:.2f}**"


async def walk(server, seed, expected, pause):
    errors, crossed, pauses = [], 0, random.Random(seed)
    async with arrive(server, seed=seed) as visitor:
        for page, button in WALK.items():
            await visitor.open(page)
            errors += visitor.errors
            crossed += page in PAGES_WITH_THE_ERROR and expected not in visitor.text
            await asyncio.sleep(pauses.uniform(0, 2 * pause))
            if button:
                await visitor.click(button)
                errors += visitor.errors
                await asyncio.sleep(pauses.uniform(0, 2 * pause))
    return visitor.waits, errors, crossed


async def run_round(server, name, seeds, pause):
    expected = {seed: expected_error(seed) for seed in seeds}
    walks = asyncio.gather(*(walk(server, seed, expected[seed], pause) for seed in seeds))
    results = await asyncio.wait_for(walks, ROUND_LIMIT_SECONDS)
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
    await walk(server, 0, "", pause=0)  # the teacher has been here first
    print("| Round | Median wait, s | 95th percentile | Longest | Errors | Crossed | Server, MB |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    rounds = [
        range(1 + number * options.visitors, 1 + (number + 1) * options.visitors)
        for number in range(options.rounds + 1)
    ]
    for number, seeds in enumerate(rounds[:-1], start=1):
        await run_round(server, number, seeds, options.pause)
    async with arrive(server, **LONG_SIMULATION) as simulator:
        await simulator.open("simulation")
        await simulator.click("Run")
        simulation = asyncio.create_task(simulator.watch())
        await run_round(server, "Beside a simulation", rounds[-1], options.pause)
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
