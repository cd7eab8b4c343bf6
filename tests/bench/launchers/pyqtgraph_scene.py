import os

import numpy as np
import pyqtgraph as pg
import pyqtgraph.opengl as gl

app = pg.mkQApp()
view = gl.GLViewWidget()
view.resize(800, 600)
view.setCameraPosition(distance=30)
x = np.linspace(-8, 8, 50)
view.addItem(gl.GLGridItem())
view.addItem(gl.GLSurfacePlotItem(x, x, np.sin(np.hypot(*np.meshgrid(x, x))), shader="normalColor"))
view.addItem(gl.GLScatterPlotItem(pos=np.random.default_rng(1).normal(size=(1000, 3)) + (0, 0, 5), size=4))
view.show()
timer = pg.QtCore.QTimer()
timer.timeout.connect(lambda: view.orbit(0 if os.environ.get("STILL") else 2, 0))
timer.start(16)
pg.QtCore.QTimer.singleShot(int(1000 * float(os.environ["SECS"])), app.quit)
app.exec_()
