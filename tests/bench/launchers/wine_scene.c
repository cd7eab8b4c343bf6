// A ring of triangles in Direct3D 9, from a vertex buffer that is refilled in every frame.
#include <d3d9.h>
#include <math.h>
#include <stdlib.h>

enum { kVertices = 900, kWidth = 640, kHeight = 480, kLayout = D3DFVF_XYZ | D3DFVF_DIFFUSE };

typedef struct {
  float x, y, z;
  D3DCOLOR color;
} Vertex;

static void draw(IDirect3DDevice9* device, IDirect3DVertexBuffer9* buffer, float turn) {
  Vertex* vertices = NULL;
  IDirect3DVertexBuffer9_Lock(buffer, 0, 0, (void**)&vertices, D3DLOCK_DISCARD);
  for (int i = 0; i < kVertices; ++i) {
    const float angle = turn + 0.021f * (i / 3) + (i % 3 == 1 ? 0.2f : 0);
    const float radius = i % 3 == 2 ? 0.3f : 0.7f + 0.2f * sinf(i / 30.0f);
    vertices[i] =
        (Vertex){radius * cosf(angle), radius * sinf(angle), 0.5f, D3DCOLOR_XRGB(i % 256, i % 3 * 100, 200)};
  }
  IDirect3DVertexBuffer9_Unlock(buffer);
  IDirect3DDevice9_Clear(device, 0, NULL, D3DCLEAR_TARGET | D3DCLEAR_ZBUFFER, D3DCOLOR_XRGB(20, 30, 50), 1, 0);
  IDirect3DDevice9_BeginScene(device);
  for (int first = 0; first < kVertices; first += 30)
    IDirect3DDevice9_DrawPrimitive(device, D3DPT_TRIANGLELIST, first, 10);
  IDirect3DDevice9_EndScene(device);
  IDirect3DDevice9_Present(device, NULL, NULL, NULL, NULL);
}

int main(void) {
  HWND window =
      CreateWindowA("static", "", WS_POPUP | WS_VISIBLE, 0, 0, kWidth, kHeight, NULL, NULL, NULL, NULL);
  D3DPRESENT_PARAMETERS present = {.Windowed = TRUE,
                                   .SwapEffect = D3DSWAPEFFECT_DISCARD,
                                   .EnableAutoDepthStencil = TRUE,
                                   .AutoDepthStencilFormat = D3DFMT_D24S8};
  IDirect3D9* direct3d = Direct3DCreate9(D3D_SDK_VERSION);
  IDirect3DDevice9* device = NULL;
  IDirect3DVertexBuffer9* buffer = NULL;
  if (direct3d == NULL ||
      FAILED(IDirect3D9_CreateDevice(direct3d, 0, D3DDEVTYPE_HAL, window, D3DCREATE_HARDWARE_VERTEXPROCESSING,
                                     &present, &device)) ||
      FAILED(IDirect3DDevice9_CreateVertexBuffer(device, kVertices * sizeof(Vertex),
                                                 D3DUSAGE_DYNAMIC | D3DUSAGE_WRITEONLY, kLayout,
                                                 D3DPOOL_DEFAULT, &buffer, NULL)))
    return 1;
  IDirect3DDevice9_SetRenderState(device, D3DRS_LIGHTING, FALSE);
  IDirect3DDevice9_SetRenderState(device, D3DRS_CULLMODE, D3DCULL_NONE);
  IDirect3DDevice9_SetFVF(device, kLayout);
  IDirect3DDevice9_SetStreamSource(device, 0, buffer, 0, sizeof(Vertex));
  const DWORD start = GetTickCount();
  for (DWORD passed = 0; passed < 1000 * strtoul(getenv("SECS"), NULL, 10); passed = GetTickCount() - start) {
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
    draw(device, buffer, getenv("STILL") != NULL ? 0 : passed / 1000.0f);
  }
  IDirect3DVertexBuffer9_Release(buffer);
  IDirect3DDevice9_Release(device);
  IDirect3D9_Release(direct3d);
  return 0;
}
