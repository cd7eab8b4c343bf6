"""A scene that turns under the mouse, as PyVista's does. It prints a line for each frame."""

import vtkmodules.vtkInteractionStyle as styles
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
import vtkmodules.vtkRenderingUI  # noqa: F401
from vtkmodules import vtkFiltersSources as sources, vtkRenderingCore as rendering

shape, mapper, actor = sources.vtkSuperquadricSource(), rendering.vtkPolyDataMapper(), rendering.vtkActor()
mapper.SetInputConnection(shape.GetOutputPort())
actor.SetMapper(mapper)
renderer, window = rendering.vtkRenderer(), rendering.vtkRenderWindow()
renderer.AddActor(actor)
window.AddRenderer(renderer)
window.SetSize(640, 480)
window.SetMultiSamples(0)
window.AddObserver("EndEvent", lambda *_: print("frame", flush=True))
interactor = rendering.vtkRenderWindowInteractor()
interactor.SetRenderWindow(window)
interactor.SetInteractorStyle(styles.vtkInteractorStyleTrackballCamera())
window.Render()
interactor.Start()
