import os
import time

import bpy
import mathutils

bpy.context.preferences.view.show_splash = False
bpy.ops.mesh.primitive_monkey_add(location=(0, 0, 2))
area = next(a for a in bpy.context.window_manager.windows[0].screen.areas if a.type == "VIEW_3D")
steps, end = 0, None


def step():
    global steps, end
    steps += 1
    if steps == 3:
        end = time.time() + float(os.environ["SECS"])
    if end and time.time() > end:
        return bpy.ops.wm.quit_blender() and None
    view = area.spaces[0].region_3d
    if not os.environ.get("STILL"):
        view.view_rotation = mathutils.Quaternion((0, 0, 1), 0.03) @ view.view_rotation
    area.tag_redraw()
    return 1 / 60


bpy.app.timers.register(step)
