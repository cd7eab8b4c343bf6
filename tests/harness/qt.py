"""A Qt Quick program that turns a square for some frames, and then ends."""

from pathlib import Path

SCENE = """
import QtQuick 2.15
import QtQuick.Window 2.15

Window {
    property int frames: 0
    width: 640; height: 480; visible: true; color: "#204060"
    Rectangle { anchors.centerIn: parent; width: 200; height: 200; color: "orange"; rotation: frames }
    onFrameSwapped: if (++frames >= FRAMES) Qt.quit()
}
"""


def qt_program(folder, frames):
    """It names its renderer on standard error."""
    path = Path(folder, "scene.qml")
    path.write_text(SCENE.replace("FRAMES", str(frames)))
    return ["env", "QSG_INFO=1", "QML_DISABLE_DISK_CACHE=1", f"XDG_RUNTIME_DIR={folder}",
            "/usr/lib/qt5/bin/qmlscene", str(path)]
