// Two things that noVNC's page leaves to the user: an exact picture at rest, and the system's clipboard.
import UI from './app/ui.js';
import KeyTable from './core/input/keysym.js';
import RFB from './core/rfb.js';

const REST_MILLISECONDS = 300;
// A quality that VNC does not know. A server that is given none sends no JPEG.
const NO_JPEG = 10;

// What moves comes as JPEG, and TigerVNC refreshes that only as a better JPEG. noVNC has no public way to do
// this.
function refreshExactlyAtRest(rfb) {
  const display = rfb._display;
  const [drawJpeg, endUpdate] = [display.imageRect.bind(display), display.flip.bind(display)];
  let lossy = null, timer = 0, quality = null;
  const setQuality = (level) => {
    rfb._qualityLevel = level;
    rfb._sendEncodings();
  };
  const refresh = () => {
    if (UI.rfb !== rfb) return;
    const [right, bottom] = [Math.min(lossy.right, display.width), Math.min(lossy.bottom, display.height)];
    const [left, top] = [Math.min(lossy.left, right - 1), Math.min(lossy.top, bottom - 1)];
    lossy = null;
    quality ??= rfb._qualityLevel;
    setQuality(NO_JPEG);
    RFB.messages.fbUpdateRequest(rfb._sock, false, left, top, right - left, bottom - top);
  };
  display.imageRect = (x, y, width, height, ...rest) => {
    lossy = {
      left: Math.min(x, lossy?.left ?? x),
      top: Math.min(y, lossy?.top ?? y),
      right: Math.max(x + width, lossy?.right ?? 0),
      bottom: Math.max(y + height, lossy?.bottom ?? 0),
    };
    clearTimeout(timer);
    timer = setTimeout(refresh, REST_MILLISECONDS);
    drawJpeg(x, y, width, height, ...rest);
  };
  // If this was an earlier update, the refresh comes as JPEG, and is asked for again.
  display.flip = (...rest) => {
    if (quality !== null) setQuality(quality);
    quality = null;
    endUpdate(...rest);
  };
}

// A browser gives its clipboard only to a page that lets a paste key through, which noVNC does not. So that key
// is held back, and follows the text to the desktop.
let heldKey = null;
function sendHeldKey() {
  if (heldKey) UI.rfb?.sendKey(...heldKey);
  heldKey = null;
}

const isForDesktop = () => UI.connected && document.activeElement.tagName === 'CANVAS';
window.addEventListener('keydown', (event) => {
  sendHeldKey();
  if (!isForDesktop()) return;
  if (event.key === 'Insert' && event.shiftKey) heldKey = [KeyTable.XK_Insert, event.code];
  if (/^v$/i.test(event.key) && (event.ctrlKey || event.metaKey))
    heldKey = [event.key.charCodeAt(0), event.code];
  if (heldKey) event.stopPropagation();
}, true);
window.addEventListener('paste', (event) => {
  const text = event.clipboardData.getData('text/plain');
  if (text && isForDesktop()) UI.rfb.clipboardPasteFrom(text);
  sendHeldKey();
});
// Not every browser pastes at each of those keys.
window.addEventListener('keyup', sendHeldKey, true);

// noVNC makes a new RFB object for each connection.
let current;
function adopt(rfb) {
  current = rfb;
  if (!rfb) return;
  refreshExactlyAtRest(rfb);
  // A browser may refuse. The text is in noVNC's side panel too.
  rfb.addEventListener(
      'clipboard', (event) => navigator.clipboard?.writeText(event.detail.text).catch(() => {}));
}
adopt(UI.rfb);
Object.defineProperty(UI, 'rfb', {get: () => current, set: adopt});
