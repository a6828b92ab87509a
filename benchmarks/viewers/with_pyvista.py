import os

os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"

import pyvista


def opened(mesh, lights, size, is_loop):
    plotter = pyvista.Plotter(off_screen=True, window_size=size, lighting="none")
    plotter.disable_anti_aliasing()
    plotter.set_background("#202428")
    plotter.add_mesh(
        pyvista.read(mesh), color="white", smooth_shading=True, diffuse=0.8, specular=0.5, specular_power=60
    )
    for position, share in lights:
        plotter.add_light(pyvista.Light(position=position, intensity=share, positional=True, cone_angle=90))
    plotter.show(auto_close=False)

    def draw(eye):
        # Set on the camera itself: the plotter's own setters would each draw a frame.
        camera = plotter.renderer.GetActiveCamera()
        camera.SetPosition(eye)
        camera.SetFocalPoint(0, 0, 0)
        camera.SetViewUp(0, 1, 0)
        camera.SetViewAngle(40)
        plotter.renderer.ResetCameraClippingRange()
        plotter.render_window.Render()
        pixels = pyvista._vtk.vtkUnsignedCharArray()
        plotter.render_window.GetRGBACharPixelData(0, 0, size[0] - 1, size[1] - 1, 1, pixels, 0)
        return pyvista.convert_array(pixels).reshape(size[1], size[0], 4)[::-1, :, :3]

    return draw
