"""Takes the README's pictures, tour.gif and workbench.png, from the running app in Chromium.

python -m docs.record_tour
"""

import io

import numpy as np
from PIL import Image

from tests.browser import ROOT, chromium, serve, settle, visit

WINDOW, SIZE = {"width": 1366, "height": 768}, (960, 540)
TALL_WINDOW = {"width": 1366, "height": 1010}
MOVING_MS, STEP_MS, STILL_MS = 130, 900, 2400
# For each slide, how many of its steps to show.
SLIDES = {"question": 2, "zeroing": 2, "averaging": 4}


def drag(page, start, *ends, steps=6):
    """Drag through the points, and yield a frame's duration at each place on the way."""
    page.mouse.move(*start)
    page.mouse.down()
    for end in ends:
        for place in np.linspace(start, end, steps + 1)[1:]:
            page.mouse.move(*place)
            yield MOVING_MS
        start = end
        yield STEP_MS
    page.mouse.up()


def point_in(locator, share=0.5):
    box = locator.bounding_box()
    return np.array([box["x"] + share * box["width"], box["y"] + box["height"] / 2])


def tour(page, url):
    """Use the app, and yield the duration of each frame as it stands on the screen."""
    visit(page, url)
    yield STILL_MS
    slider = page.get_by_role("slider", name="Penalty λ")
    chosen = slider.evaluate("slider => slider.value / slider.max")
    yield from drag(page, *(point_in(slider, share) for share in (chosen, 0.01, 0.6, chosen)))

    for name, steps in SLIDES.items():
        visit(page, f"{url}/talk?slide={name}")
        for _ in range(steps - 1):
            yield STEP_MS
            page.keyboard.press("PageDown")
            settle(page)
        yield STILL_MS

    visit(page, f"{url}/inverse")
    link = point_in(page.locator(".chain .handle").nth(1))
    yield STEP_MS
    yield from drag(page, link, link + np.array([0, 170]), link)


def picture_workbench(page, url):
    visit(page, f"{url}/analyse")
    page.get_by_role("combobox", name="Module").click()
    page.get_by_role("option", name="B cell markers").click()
    page.get_by_role("heading", name="B cell markers").click()  # takes the focus from the box
    page.mouse.move(0, 0)
    settle(page)
    page.screenshot(path=ROOT / "docs" / "workbench.png")


def main():
    frames, durations = [], []
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport=WINDOW, reduced_motion="reduce")
        for duration in tour(page, server.url):
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            frames.append(picture.resize(SIZE, Image.Resampling.LANCZOS))
            durations.append(duration)
        picture_workbench(browser.new_page(viewport=TALL_WINDOW), server.url)
    # With one palette, a frame need hold only the pixels that change.
    stills = np.vstack([each for each, ms in zip(frames, durations, strict=True) if ms > MOVING_MS])
    palette = Image.fromarray(stills).quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    file = ROOT / "docs" / "tour.gif"
    first.save(file, save_all=True, append_images=rest, duration=durations, loop=0)
    print(f"Wrote {file}: {len(frames)} frames, {file.stat().st_size / 10**6:.1f} MB.")


if __name__ == "__main__":
    main()
