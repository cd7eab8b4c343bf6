// A stand-in for OpenH264 that starts nothing, as Fedora installs where the real one is missing.
int WelsCreateSVCEncoder(void** encoder) { return *encoder = 0, 3; }
void WelsDestroySVCEncoder(void* encoder) {}
long WelsCreateDecoder(void** decoder) { return *decoder = 0, 3; }
void WelsDestroyDecoder(void* decoder) {}
