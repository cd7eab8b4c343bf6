"""`glrelay web` in Chromium: the time to its first picture, and its frames beside a native client's."""

import time
from functools import partial
from statistics import median

from harness.link import Link
from harness.processes import wait_until
from harness.web import Web, browser, resize

from .report import table
from .vnc import SCENES, scene_command, shown_rate, through_glrelay

LINKS = {"loopback": (0, None), "30 ms, 50 Mbit/s": (0.03, 50e6)}
ROWS = """const canvas = document.querySelector('#noVNC_container canvas');
const rows = () => [0.3, 0.5, 0.7].map(
    (share) => canvas.getContext('2d').getImageData(0, canvas.height * share, canvas.width, 1).data);
"""
HAS_RED = ROWS + "return canvas?.width > 0 && rows().some((row) => row.some((value, i) => i % 4 == 0 && value > 100));"
# At each of the browser's refreshes, as the screen is looked at for a native client.
COUNT_CHANGES = ROWS + """const [seconds, done] = arguments, end = performance.now() + 1000 * seconds;
let last = rows(), changes = 0;
requestAnimationFrame(function look() {
  const now = rows();
  changes += now.some((row, r) => row.some((value, i) => value != last[r][i]));
  last = now;
  performance.now() < end ? requestAnimationFrame(look) : done(changes / seconds);
});"""


def seconds_to_first_picture(driver):
    started = time.monotonic()
    with Web(["glxgears"]) as web:
        driver.get(web.url)
        wait_until(lambda: driver.execute_script(HAS_RED))
        return time.monotonic() - started


def page_rate(driver, server, scene, link, seconds):
    with Web(scene_command(scene), "--server", server.address) as web, Link(("127.0.0.1", web.port), *link) as way:
        driver.get(web.url.replace(f":{web.port}/", f":{way.port}/") if link[0] else web.url)
        time.sleep(5)
        return driver.execute_async_script(COUNT_CHANGES, seconds)


def run(server, _display, options):
    def typical(measure, *arguments):
        return median(measure(*arguments) for _ in range(options.rounds))

    with browser() as driver:
        # The window's title bar takes the rest.
        resize(driver, 1280, 740)
        print(f"From the command to glxgears' first picture takes {typical(seconds_to_first_picture, driver):.1f} s.\n")

        def rates(scene, link):
            in_page = typical(page_rate, driver, server, scene, link, 2 * options.seconds)
            driver.get("about:blank")
            native = typical(shown_rate, partial(through_glrelay, link=link), server, scene, 2 * options.seconds)
            return f"{in_page:.0f}", f"{native:.0f}"

        table(["scene", *(f"{name}: {way}" for name in LINKS for way in ("page", "native"))],
              ([scene, *(rate for link in LINKS.values() for rate in rates(scene, link))]
               for scene in SCENES if options.scene in scene))
