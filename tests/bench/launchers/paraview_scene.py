import os
import time

from paraview.simple import ColorBy, Contour, CreateRenderView, GetActiveCamera, Render, Show, Slice, Wavelet

view = CreateRenderView(ViewSize=[800, 600])
wavelet = Wavelet()
shown = Show(Contour(Input=wavelet, ContourBy=["POINTS", "RTData"], Isosurfaces=[120, 180], ComputeScalars=1))
ColorBy(shown, ("POINTS", "RTData"))
shown.SetScalarBarVisibility(view, True)
Show(Slice(Input=wavelet))
Render()
GetActiveCamera().Elevation(25)
GetActiveCamera().Azimuth(30)
end = time.time() + float(os.environ["SECS"])
while time.time() < end:
    GetActiveCamera().Azimuth(0 if os.environ.get("STILL") else 2)
    Render()
