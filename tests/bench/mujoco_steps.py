"""MuJoCo's camera: boxes and balls fall on a chequered floor, and each step reads colour and depth.

mujoco_steps.py WIDTH HEIGHT SECONDS prints the steps a second, and a digest of the first 20 steps' bytes.
"""

import ctypes
import hashlib
import sys
import time

import mujoco
import numpy
from OpenGL import platform

WARM_UP = 20
width, height, seconds = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3])
bodies = "".join(f"""<body pos="{i % 3 * 0.5 - 0.5} {i // 3 * 0.5 - 0.5} {0.4 + 0.1 * i}" euler="{20 * i} 30 0">
                       <freejoint/>
                       <geom type="{['box', 'sphere', 'capsule'][i % 3]}" size=".13 .13 .13"
                             rgba="{i % 2} {i % 3 / 2} {1 - i / 9} 1"/>
                     </body>""" for i in range(9))
model = mujoco.MjModel.from_xml_string(f"""
    <mujoco>
      <visual><global offwidth="{width}" offheight="{height}"/><quality shadowsize="1024"/></visual>
      <asset>
        <texture name="grid" type="2d" builtin="checker" rgb1=".1 .2 .3" rgb2=".2 .3 .4" width="256" height="256"/>
        <material name="grid" texture="grid" texrepeat="8 8"/>
      </asset>
      <worldbody>
        <light pos="0 -1 3" dir="0 .3 -1"/><geom type="plane" size="3 3 .1" material="grid"/>{bodies}
      </worldbody>
    </mujoco>""")
data = mujoco.MjData(model)
gl = mujoco.GLContext(width, height)
gl.make_current()
context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, context)
scene, camera, options = mujoco.MjvScene(model, 100), mujoco.MjvCamera(), mujoco.MjvOption()
camera.distance, camera.elevation = 3, -25
area = mujoco.MjrRect(0, 0, width, height)
colour, depth = numpy.zeros((height, width, 3), numpy.uint8), numpy.zeros((height, width), numpy.float32)
digest, step, start = hashlib.sha256(), 0, 0.0
while step <= WARM_UP or time.monotonic() - start < seconds:
    if step == WARM_UP:
        start = time.monotonic()
    mujoco.mj_step(model, data, 10)
    camera.azimuth += 0.3
    mujoco.mjv_updateScene(model, data, options, None, camera, mujoco.mjtCatBit.mjCAT_ALL, scene)
    mujoco.mjr_render(area, scene, context)
    mujoco.mjr_readPixels(colour, depth, area, context)
    if step < WARM_UP:
        digest.update(colour.tobytes() + depth.tobytes())
    step += 1
rate = (step - WARM_UP) / (time.monotonic() - start)
renderer = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)(platform.PLATFORM.getExtensionProcedure(b"glGetString"))
print(f"{rate:.1f} steps/s, {step} steps, digest {digest.hexdigest()[:16]}, on {renderer(0x1F01).decode()}")
context.free()
gl.free()
