import os
import threading
import time

from pymol import cmd


def animate():
    cmd.fab("ACDEFGHIKLMNPQRSTVWY", "helix", ss=1)
    cmd.dss()
    cmd.show("cartoon")
    cmd.show("sticks")
    cmd.show("spheres", "resi 1-4")
    cmd.orient()
    end = time.time() + float(os.environ["SECS"])
    while time.time() < end:
        cmd.turn("y", 0 if os.environ.get("STILL") else 2)
        time.sleep(1 / 60)
    cmd.quit()


threading.Thread(target=animate, daemon=True).start()
