"""A widget whose colour follows the mouse. It prints a line for each frame."""

from OpenGL import GL
from PyQt5.QtWidgets import QApplication, QOpenGLWidget


class Widget(QOpenGLWidget):
    red = 0

    def mouseMoveEvent(self, event):
        self.red = event.x() / self.width()
        self.update()

    def paintGL(self):
        GL.glClearColor(self.red, 0.5, 0.5, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        print("frame", flush=True)


application = QApplication([])
widget = Widget()
widget.setGeometry(0, 0, 640, 480)
widget.show()
application.exec()
